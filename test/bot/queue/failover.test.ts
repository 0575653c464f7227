import { once } from 'node:events';
import { type AddressInfo, connect, createServer } from 'node:net';
import { pipeline } from 'node:stream';
import { Redis } from 'ioredis';
import { expect, onTestFinished, test } from 'vitest';
import { RedisQueue } from '../../../src/bot/queue/redis-queue.js';
import { RedisServer, SKIP_REDIS } from '../../support/redis-server.js';
import { emptied, gate, job, Recorder, until } from './harness.js';

async function startNode() {
  const server = await RedisServer.start();
  const client = new Redis(server.url);
  onTestFinished(() => (client.disconnect(), server.stop()));
  await client.config('SET', 'repl-diskless-sync-delay', '0');
  return { client, port: Number(new URL(server.url).port) };
}

/** As a host name that a failover points elsewhere: connections that are open stay where they are. */
async function startEndpoint(port: number) {
  const endpoint = { port, url: '' };
  const server = createServer((socket) =>
    pipeline(socket, connect(endpoint.port, '127.0.0.1'), socket, () => {}),
  );
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return Object.assign(endpoint, { url: `redis://127.0.0.1:${(server.address() as AddressInfo).port}` });
}

test.skipIf(SKIP_REDIS)(
  'the Redis queue follows a failover, and loses no job (needs redis-server)',
  async () => {
    const [old, next] = [await startNode(), await startNode()];
    await next.client.replicaof('127.0.0.1', old.port);
    const endpoint = await startEndpoint(old.port);
    const [seen, release] = [new Recorder(), gate()];
    const open = async () => {
      const queue = await RedisQueue.connect({
        ...seen.options(),
        url: endpoint.url,
        prefix: 'app',
        leaseMs: 2000,
      });
      onTestFinished(() => queue.close(0));
      return queue;
    };
    const [receiver, worker] = [await open(), await open()];
    worker.work(seen.runner(() => release.opened));
    for (const name of ['running', 'waiting']) await receiver.add(job(name, { lane: 'pull' }));
    await until(() => seen.started.length === 1);
    await until(
      async () =>
        (await next.client.hlen('app:jobs:claims')) === 1 &&
        (await next.client.get('app:jobs:waiting')) === '1',
    );

    await next.client.replicaof('NO', 'ONE');
    await old.client.replicaof('127.0.0.1', next.port);
    await expect(receiver.counts()).rejects.toThrow();
    endpoint.port = next.port;
    release.open();

    await until(() =>
      receiver.add(job('later')).then(
        () => true,
        () => false,
      ),
    );
    await until(() => seen.started.includes('waiting') && seen.started.includes('later'));
    await emptied(receiver);
  },
);
