import { getTransformStream } from '@probot/pino';
import { destination, type Logger, pino } from 'pino';
import { HEALTH_PATH, METRICS_PATH } from './routes.js';
import type { Settings } from './settings.js';

type Fields = Record<string, unknown>;

/**
 * Probot logs whole webhook payloads, the bodies of requests to GitHub, and errors that carry both.
 * So a field that holds more than a number or a flag is logged only if it is named here.
 */
const TEXT_FIELDS = new Set([
  ...['hostname', 'name', 'id', 'event', 'action', 'delivery'],
  ...['lane', 'key', 'outcome', 'role', 'queue', 'signal'],
]);
const NESTED_FIELDS: Readonly<Record<string, readonly string[]>> = {
  err: ['type', 'kind', 'code', 'status', 'message', 'stack'],
  req: ['id', 'method', 'url', 'remoteAddress'],
  res: ['statusCode'],
};

const SECRETS = [
  /\b(?:gh[pousr]|github_pat)_[\w.-]+/g,
  /\beyJ[\w-]+\.[\w-]+\.[\w-]+/g,
  /(?<=:\/\/)[^\s/@"\\]+(?=@)/g,
  /(?<=[?&]code=|\/app-manifests\/)[\w-]+/g,
];

/** Probot's usual logger, behind a filter that every record passes, whoever wrote it. */
export async function createLog(settings: Settings): Promise<Logger> {
  const output = await getTransformStream({
    logFormat: settings.LOG_FORMAT ?? (settings.NODE_ENV === 'production' ? 'json' : 'pretty'),
    logLevelInString: settings.LOG_LEVEL_IN_STRING === 'true',
    sentryDsn: settings.SENTRY_DSN,
  });
  output.pipe(destination(1) as unknown as NodeJS.WritableStream);
  const messageKey = settings.LOG_MESSAGE_KEY;
  const write = (line: string): void => {
    const record = JSON.parse(line) as Fields;
    if (!isRoutineProbe(record)) output.write(withoutSecrets(JSON.stringify(safeFields(record, messageKey))));
  };
  return pino({ name: 'allocfix', level: settings.LOG_LEVEL, messageKey }, { write });
}

function safeFields(record: Fields, messageKey: string): Fields {
  const safe: Fields = {};
  for (const [name, value] of Object.entries(record)) {
    if (typeof value !== 'object') {
      if (typeof value !== 'string' || name === messageKey || TEXT_FIELDS.has(name)) safe[name] = value;
    } else if (value !== null && Object.hasOwn(NESTED_FIELDS, name)) {
      safe[name] = Object.fromEntries(
        Object.entries(value).filter(([key]) => NESTED_FIELDS[name]?.includes(key)),
      );
    }
  }
  return safe;
}

function withoutSecrets(line: string): string {
  return SECRETS.reduce((text, secret) => text.replace(secret, '[redacted]'), line);
}

function isRoutineProbe({ req, res }: { req?: { url?: string }; res?: { statusCode?: number } }): boolean {
  return res?.statusCode === 200 && (req?.url === HEALTH_PATH || req?.url === METRICS_PATH);
}
