import { type Logger, Server } from 'probot';
import { QueueError } from '../queue/queue.js';
import { loadEnvFile } from './env-file.js';
import { createLog } from './log.js';
import { probotClass } from './probot.js';
import { statusRoutes } from './routes.js';
import { Service } from './service.js';
import { type Credentials, readCredentials, readSettings, type Settings, SettingsError } from './settings.js';
import { serveSetup } from './setup.js';
import { stopOnSignals } from './signals.js';

/** Longer than load balancers keep an idle connection, or one would send a webhook as we close it. */
const KEEP_ALIVE_MS = 620_000;

const COULD_NOT_START = 2;

/** Resolves once the app is listening, or has said which setting keeps it from starting. */
export async function serve(): Promise<void> {
  try {
    loadEnvFile();
    const settings = readSettings(process.env);
    const credentials = readCredentials(settings, process.env);
    const log = await createLog(settings);
    await (credentials ? serveApp(settings, credentials, log) : serveSetup(settings, log));
  } catch (error) {
    if (!(error instanceof SettingsError || error instanceof QueueError)) throw error;
    console.error(`allocfix: ${error.message}`);
    process.exitCode = COULD_NOT_START;
  }
}

async function serveApp(settings: Settings, credentials: Credentials, log: Logger): Promise<void> {
  const role = settings.ALLOCFIX_ROLE;
  const server = new Server({
    Probot: probotClass(settings, credentials),
    log,
    host: settings.HOST,
    port: settings.PORT,
    webhookPath: settings.WEBHOOK_PATH,
    webhookProxy: role === 'worker' ? undefined : settings.WEBHOOK_PROXY_URL,
    enableStaticFiles: false,
  });
  const service = await new Promise<Service>((resolve, reject) => {
    server.load((app) => Service.start(app, settings).then(resolve)).catch(reject);
  });
  server.addHandler(statusRoutes(service));
  stopOnSignals(() => service.stop(), log);
  await service.watchCredentials();
  try {
    (await server.start()).keepAliveTimeout = KEEP_ALIVE_MS;
  } catch (error) {
    await service.stop(0);
    throw error;
  }
  const fields = { role, queue: settings.REDIS_URL ? 'redis' : 'in-process' };
  if (service.credentialProblem)
    log.warn(fields, 'Listening, but no job can run until GitHub accepts the credentials');
  else log.info(fields, 'Ready');
  void service.catchUp();
}
