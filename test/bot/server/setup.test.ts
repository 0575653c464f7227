import { copyFileSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { useStandIn } from './fixture.js';

const world = useStandIn();

async function startSetup(env = {}) {
  const app = await world.prepare({
    APP_ID: undefined,
    PRIVATE_KEY: undefined,
    WEBHOOK_SECRET: undefined,
    ...env,
  });
  app.launch();
  await world.github.waitFor(() => app.output.includes('Register the app at'));
  return app;
}

async function formAt(url: string, headers = {}) {
  const page = await (await fetch(url, { headers })).text();
  return { action: /action="(.*?)"/.exec(page)![1], manifest: JSON.parse(/value='(.*?)'/.exec(page)![1]) };
}

test('offers app.yml with the webhook path, from any folder', async () => {
  const app = await startSetup();
  expect(await formAt(app.url)).toEqual({
    action: `${world.github.url}/settings/apps/new`,
    manifest: {
      ...parse(readFileSync('app.yml', 'utf8')),
      url: app.url,
      hook_attributes: { url: `${app.url}/api/github/webhooks` },
      redirect_url: `${app.url}/probot/setup`,
    },
  });
  expect((await fetch(app.webhookUrl, { method: 'POST' })).status).toBe(503);
});

test('follows a proxy, an organisation and another webhook path', async () => {
  const app = await startSetup({ GH_ORG: 'vendor', WEBHOOK_PATH: '/hook' });
  const form = await formAt(`${app.url}/probot`, {
    'x-forwarded-proto': 'https',
    'x-forwarded-host': 'bot.example',
  });
  expect(form.action).toBe(`${world.github.url}/organizations/vendor/settings/apps/new`);
  expect(form.manifest.hook_attributes.url).toBe('https://bot.example/hook');
});

test('saves the credentials once, and runs with them after a restart', async () => {
  const { github } = world;
  const app = await startSetup();
  const envFile = join(app.folder, '.env');
  copyFileSync('.env.example', envFile);
  const comeBack = (code: string) => fetch(`${app.url}/probot/setup?code=${code}`, { redirect: 'manual' });
  github.manifestCodes.add('first').add('second');

  expect(await (await comeBack('expired')).text()).toContain('GitHub answered 404');
  expect((await comeBack('first')).headers.get('location')).toBe(
    `${github.url}/apps/allocfix/installations/new`,
  );
  expect((await comeBack('second')).status).toBe(409);
  expect(statSync(envFile).mode & 0o777).toBe(0o600);
  expect(readFileSync(envFile, 'utf8')).toContain(readFileSync('.env.example', 'utf8'));

  await app.kill();
  await app.restart();
  github.webhooks.urls = [app.webhookUrl];
  expect((await (await world.openPull()).finishedCheck()).conclusion).toBe('failure');
  expect(app.output).not.toContain(github.webhooks.secret);
});

test('adds to a .env in UTF-16 in that encoding', async () => {
  const app = await startSetup();
  const envFile = join(app.folder, '.env');
  writeFileSync(envFile, '\ufeffLOG_LEVEL=info\r\n', 'utf16le');
  world.github.manifestCodes.add('first');
  await fetch(`${app.url}/probot/setup?code=first`, { redirect: 'manual' });

  expect(readFileSync(envFile, 'utf16le')).toMatch(/^\ufeffLOG_LEVEL=info\s+APP_ID=4242\n/);
});
