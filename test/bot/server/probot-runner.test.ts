import { resolve } from 'node:path';
import { Probot } from 'probot';
import { expect, test } from 'vitest';
import allocfix from '../../../src/index.js';
import { useStandIn } from './fixture.js';

const RUNNER = [resolve('node_modules/probot/bin/probot.js'), 'run', resolve('dist/index.js')];
const world = useStandIn();

test('runs under `probot run`', async () => {
  const app = await world.start({}, RUNNER);
  expect((await (await world.openPull()).finishedCheck()).conclusion).toBe('failure');
  expect(await app.kill('SIGTERM')).toBe(0);
});

test('refuses to be served without a secret there too', async () => {
  const app = (await world.prepare({ WEBHOOK_SECRET: undefined }, RUNNER)).launch();
  expect(await app.exited).not.toBe(0);
  expect(app.output).toContain('WEBHOOK_SECRET must be set');
});

test('takes events from a Probot that has no server', async () => {
  const { github } = world;
  const probot = new Probot({
    appId: github.env.APP_ID,
    privateKey: github.env.PRIVATE_KEY,
    baseUrl: github.url,
  });
  await probot.load(allocfix);
  const [{ guid, payload }] = await github.webhooks.capture(world.openPull);
  await probot.receive({ id: guid, name: 'pull_request', payload });
  expect((await world.repository.pulls[0].finishedCheck()).conclusion).toBe('failure');
});
