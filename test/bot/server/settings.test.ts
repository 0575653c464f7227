import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readSettings, SETTING_NAMES } from '../../../src/bot/server/settings.js';
import { freePort } from '../../support/free-port.js';
import { useStandIn } from './fixture.js';

const world = useStandIn();

async function failureOf(env: Record<string, string | undefined>) {
  const app = (await world.prepare(env)).launch();
  expect(await app.exited).toBe(2);
  expect(app.output).not.toMatch(/internal error|^\s+at /m);
  return app.output;
}

test.each([
  [{ WEBHOOK_SECRET: undefined }, 'WEBHOOK_SECRET must be set'],
  [{ WEBHOOK_SECRET: ' ' }, 'WEBHOOK_SECRET must be set'],
  [{ WEBHOOK_SECRET: 'development' }, 'WEBHOOK_SECRET must be set'],
  [{ APP_ID: undefined }, 'APP_ID must be set'],
  [{ APP_ID: undefined, PRIVATE_KEY: undefined, NODE_ENV: 'production' }, 'APP_ID must be set'],
  [{ PRIVATE_KEY: undefined }, 'PRIVATE_KEY or PRIVATE_KEY_PATH must be set'],
  [{ PRIVATE_KEY: 'not a key' }, 'PRIVATE_KEY does not give a usable private key'],
  [{ PRIVATE_KEY: undefined, PRIVATE_KEY_PATH: 'absent.pem' }, 'absent.pem'],
])('refuses to start with %o', async (env, message) => {
  expect(await failureOf(env)).toContain(message);
});

test('names a Redis that does not answer, without its password', async () => {
  const address = `127.0.0.1:${await freePort()}`;
  const output = await failureOf({ REDIS_URL: `redis://:hidden-word@${address}` });
  expect(output).toContain(`Cannot use the Redis at ${address}`);
  expect(output).not.toContain('hidden-word');
});

test('says when the port is taken', async () => {
  const app = (await world.prepare({ PORT: new URL(world.github.url).port })).launch();
  expect(await app.exited).toBe(2);
  expect(app.output).toContain('already in use');
});

test.each([
  ['APP_ID', 'Iv1.abc'],
  ['PORT', '80.5'],
  ['GHE_HOST', 'https://github.example.com'],
  ['GHE_PROTOCOL', 'ftp'],
  ['WEBHOOK_PATH', 'hooks'],
  ['LOG_LEVEL', 'loud'],
  ['REDIS_URL', 'localhost:6379'],
  ['ALLOCFIX_ROLE', 'worker'],
  ['ALLOCFIX_CONCURRENCY', '0'],
])('names %s when it is %s', (name, value) => {
  expect(() => readSettings({ [name]: value })).toThrow(new RegExp(`^${name}`));
});

test('reads .env, under the real environment', async () => {
  const { PRIVATE_KEY, WEBHOOK_SECRET } = world.github.env;
  const app = await world.prepare({
    PRIVATE_KEY: undefined,
    WEBHOOK_SECRET: undefined,
    WEBHOOK_PATH: '/hook',
  });
  writeFileSync(join(app.folder, 'key.pem'), PRIVATE_KEY);
  writeFileSync(join(app.folder, '.env'), `APP_ID=1\r\nWEBHOOK_SECRET="${WEBHOOK_SECRET}"\r\nREDIS_URL=\r\n`);
  world.github.webhooks.urls = [app.webhookUrl];
  await app.restart();
  expect((await (await world.openPull()).finishedCheck()).conclusion).toBe('failure');
});

test.each([
  ['a byte-order mark', (text: string) => Buffer.from(`\ufeff${text}`)],
  ['UTF-16', (text: string) => Buffer.from(`\ufeff${text}`, 'utf16le')],
  ['big-endian UTF-16', (text: string) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16()],
  ['UTF-16 and no mark', (text: string) => Buffer.from(text, 'utf16le')],
])('reads a .env with %s, whose values no empty variable hides', async (_, encode) => {
  const { APP_ID, PRIVATE_KEY, WEBHOOK_SECRET } = world.github.env;
  const app = await world.prepare({ APP_ID: undefined, PRIVATE_KEY: '', WEBHOOK_SECRET: ' ' });
  const text = `APP_ID=${APP_ID}\nPRIVATE_KEY="${PRIVATE_KEY}"\nWEBHOOK_SECRET=${WEBHOOK_SECRET}\n`;
  writeFileSync(join(app.folder, '.env'), encode(text.replaceAll('\n', '\r\n')));
  world.github.webhooks.urls = [app.webhookUrl];
  await app.restart();
  expect((await (await world.openPull()).finishedCheck()).output.title).toBe('1 error');
});

test('names a .env that is no text', async () => {
  const app = await world.prepare();
  writeFileSync(join(app.folder, '.env'), Buffer.from([0xff, 0xfe, 0, 0, 65, 0, 0, 0]));
  expect(await app.launch().exited).toBe(2);
  expect(app.output).toContain('Cannot read .env');
});

test('documents every setting', () => {
  const page = readFileSync('docs/operating.md', 'utf8');
  expect(SETTING_NAMES.filter((name) => !page.includes(`\`${name}\``))).toEqual([]);
});
