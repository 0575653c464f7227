import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { Octokit } from '@octokit/rest';
import type { Logger } from 'probot';
import { parse } from 'yaml';
import { SILENT_LOG } from '../../github/client.js';
import { classify } from '../../github/errors.js';
import { appendToEnvFile, ENV_FILE } from './env-file.js';
import { apiUrl, type Settings, webUrl } from './settings.js';

const FORM_PATH = '/probot';
const RETURN_PATH = '/probot/setup';

/**
 * GitHub's manifest flow, at Probot's addresses. Probot's own version registers `/` instead of the webhook
 * path, and looks for app.yml in the working directory, where an installed package does not have it.
 */
export async function serveSetup(settings: Settings, log: Logger): Promise<void> {
  const packageFolder = dirname(createRequire(import.meta.url).resolve('#package'));
  const manifest = parse(await readFile(join(packageFolder, 'app.yml'), 'utf8')) as object;
  let isRegistered = false;

  async function answer(request: IncomingMessage, response: ServerResponse): Promise<unknown> {
    const url = new URL(request.url ?? '/', originOf(request));
    const code = url.searchParams.get('code');
    if (request.method !== 'GET') return sendText(response, 503, 'allocfix is not set up yet.');
    if (isRegistered) return sendText(response, 409, 'The app is registered. Restart allocfix to run it.');
    if (url.pathname === '/') return response.writeHead(302, { location: FORM_PATH }).end();
    if (url.pathname === FORM_PATH) {
      const page = formPage(manifest, url.origin, settings);
      return response.writeHead(200, { 'content-type': 'text/html; charset=utf-8' }).end(page);
    }
    if (url.pathname !== RETURN_PATH) return sendText(response, 404, `Not set up yet: open ${FORM_PATH}.`);
    if (!code) return sendText(response, 400, "GitHub's code is missing from the address.");
    const appUrl = await saveCredentials(code, settings);
    isRegistered = true;
    log.info(`The app is registered, and its credentials are in ${ENV_FILE}. Restart allocfix to run it.`);
    return response.writeHead(302, { location: `${appUrl}/installations/new` }).end();
  }

  const server = createServer((request, response) => {
    answer(request, response).catch((error: Error) => {
      log.error({ err: error }, 'Could not register the app');
      sendText(response, 500, `Could not register the app. ${error.message}`);
    });
  });
  await once(server.listen(settings.PORT, settings.HOST), 'listening');
  log.info(`APP_ID is not set. Register the app at http://${settings.HOST}:${settings.PORT}${FORM_PATH}`);
}

function sendText(response: ServerResponse, status: number, text: string): void {
  response.writeHead(status, { 'content-type': 'text/plain; charset=utf-8' }).end(`${text}\n`);
}

/** The address as the browser sees it, through any proxy. */
function originOf({ headers }: IncomingMessage): string {
  const first = (name: string): string | undefined => headers[name]?.toString().split(',')[0]?.trim();
  return `${first('x-forwarded-proto') ?? 'http'}://${first('x-forwarded-host') ?? headers.host}`;
}

function formPage(manifest: object, origin: string, settings: Settings): string {
  const hookUrl = settings.WEBHOOK_PROXY_URL ?? origin + settings.WEBHOOK_PATH;
  const filled = {
    url: origin,
    ...manifest,
    hook_attributes: { url: hookUrl },
    redirect_url: origin + RETURN_PATH,
  };
  const account = settings.GH_ORG ? `/organizations/${encodeURIComponent(settings.GH_ORG)}` : '';
  const escape = (text: string): string => text.replace(/[&<>']/g, (sign) => `&#${sign.charCodeAt(0)};`);
  return `<!doctype html>
<html lang="en">
<title>Set up allocfix</title>
<h1>Set up allocfix</h1>
<p>GitHub will send webhooks to <code>${escape(hookUrl)}</code>. If it cannot reach that address, open this page
through the public one, or set <code>WEBHOOK_PROXY_URL</code>.</p>
<form action="${webUrl(settings)}${account}/settings/apps/new" method="post">
<button name="manifest" id="manifest" value='${escape(JSON.stringify(filled))}'>Register GitHub App</button>
</form>
</html>
`;
}

/** Returns the app's page. */
async function saveCredentials(code: string, settings: Settings): Promise<string> {
  // GitHub gives the key only once, so find out first whether it can be saved.
  appendToEnvFile('');
  const octokit = new Octokit({ baseUrl: apiUrl(settings), log: SILENT_LOG });
  const { data } = await octokit.apps.createFromManifest({ code }).catch((error: unknown) => {
    throw classify(error);
  });
  // Base64 needs no quotes, which `docker run --env-file` would keep. A later line wins over an earlier one.
  const values = {
    APP_ID: data.id,
    PRIVATE_KEY: Buffer.from(data.pem).toString('base64'),
    WEBHOOK_SECRET: data.webhook_secret ?? '',
  };
  const lines = Object.entries(values).map(([name, value]) => `${name}=${value}\n`);
  appendToEnvFile(`\n${lines.join('')}`);
  return data.html_url;
}
