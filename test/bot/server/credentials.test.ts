import { generateKeyPairSync } from 'node:crypto';
import { expect, test } from 'vitest';
import type { AppProcess } from '../../support/app-process.js';
import { useStandIn } from './fixture.js';

const world = useStandIn();

const OTHER_KEY = generateKeyPairSync('rsa', { modulusLength: 2048 })
  .privateKey.export({ type: 'pkcs1', format: 'pem' })
  .toString();

const healthOnce = (app: AppProcess, status: string) =>
  world.github.waitFor(async () => {
    const health = await app.health().catch(() => undefined);
    return health?.status === status && health;
  });

test.each([
  ['id', { APP_ID: '7' }],
  ['key', { PRIVATE_KEY: OTHER_KEY }],
  ['key on a start without catch-up', { PRIVATE_KEY: OTHER_KEY, ALLOCFIX_CATCH_UP_MINUTES: '0' }],
])('a wrong %s is named in the log and fails the health check', async (_, env) => {
  const app = (await world.prepare(env)).launch();
  await world.github.waitFor(() => app.output.includes('Listening, but'));
  const answer = await fetch(`${app.url}/healthz`);

  expect(answer.status).toBe(503);
  expect(await answer.json()).toMatchObject({ problem: expect.stringMatching(/APP_ID.*PRIVATE_KEY.*401/) });
  expect(app.logs.filter(({ level }) => level >= 50)).toMatchObject([
    { msg: expect.stringContaining('APP_ID') },
  ]);
  expect(app.output).not.toContain('Ready');
});

test('a key that is revoked later shows with the first job, which is done once the key counts again', async () => {
  const { accounts, env } = world.github;
  const app = await world.start();
  accounts.privateKey = OTHER_KEY;
  const pull = await world.openPull();
  await healthOnce(app, 'credentials refused');

  accounts.privateKey = env.PRIVATE_KEY;
  await healthOnce(app, 'ok');
  await app.idle();
  expect(pull.shownCheck()!.output.title).toBe('1 error');
});

test.each([
  ['drops connections', { fault: 'drop-before' }],
  ['never answers', { before: () => new Promise(() => {}) }],
] as const)('a GitHub that %s does not stop the start, and is asked again', async (_, rule) => {
  world.github.faults.add({ ...rule, times: Infinity });
  const app = await world.start({ APP_ID: '7' });
  await world.github.waitFor(() => app.output.includes('Ready'));

  world.github.faults.clear();
  expect((await healthOnce(app, 'credentials refused')).problem).toContain('APP_ID');
});
