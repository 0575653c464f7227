import { Octokit } from '@octokit/rest';
import { ProbotOctokit } from 'probot';
import { afterAll, beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { BlobCache } from '../../src/github/blobs.js';
import { type ClientOptions, GitHub, SILENT_LOG as log } from '../../src/github/client.js';
import { CommitTree } from '../../src/github/commit-tree.js';
import { readFilePage } from '../../src/github/diffs.js';
import { MAX_CONCURRENT_REQUESTS, RETRY_WAITS_MS } from '../../src/github/limits.js';
import { Pace } from '../../src/github/pace.js';
import { readHeadSha } from '../../src/github/pull-request.js';
import { type PullRequest, StandIn } from '../stand-in/index.js';

const repo = { owner: 'vendor', repo: 'linux' };
const ref = { ...repo, number: 1 };
const LATIN1 = Buffer.from('/* caf\xe9 */\n', 'latin1');
const FILES = { 'include/a.h': 'int a;\n', 'include/bom.h': '\ufeffint b;\n', 'include/latin1.h': LATIN1 };

let github: StandIn;
let pull: PullRequest;
beforeAll(async () => {
  github = await StandIn.start();
  pull = await (await github.createRepository({ files: FILES })).openPull({ files: { 'a.c': 'int c;\n' } });
});
beforeEach(() => {
  github.faults.clear();
  github.requests.length = 0;
});
afterAll(() => github.stop());

const token = () => github.accounts.userToken('maintainer');
const restClient = () => new Octokit({ baseUrl: github.url, auth: token(), log });
const probotClient = () =>
  new ProbotOctokit({ baseUrl: github.url, auth: { token: token() }, log, throttle: { enabled: false } });
const connect = (options?: ClientOptions) => new GitHub(restClient(), options);

describe.each([restClient, probotClient])('over %o', (client) => {
  test.each([
    [401, { message: 'Bad credentials' }, 'unauthorized'],
    [403, { message: 'Resource not accessible by integration' }, 'forbidden'],
    [404, { message: 'Not Found' }, 'not-found'],
    [409, { message: 'Conflict' }, 'refused'],
    [422, { message: 'Unprocessable Entity', errors: ['Line could not be resolved'] }, 'refused'],
  ])('%i is tried once, and is %j', async (status, body, kind) => {
    github.faults.add({ fault: { status, body }, times: Infinity });

    await expect(readFilePage(new GitHub(client()), ref, 1)).rejects.toMatchObject({
      kind,
      message: expect.stringContaining(body.message),
    });
    expect(github.requests).toHaveLength(1);
  });

  test.each(['429', '403-secondary', '403-primary', 'graphql-limit'] as const)(
    '%s stops all who share the pace',
    async (fault) => {
      const pace = new Pace();
      github.faults.add({ fault, retryAfterSeconds: 60 });

      const error = await readHeadSha(new GitHub(client(), { pace }), ref).catch((thrown) => thrown);
      expect(error.kind).toBe('rate-limited');
      expect(error.pauseMs).toBeGreaterThanOrEqual(60_000);
      await expect(readFilePage(new GitHub(client(), { pace }), ref, 1)).rejects.toMatchObject({
        kind: 'rate-limited',
      });
      expect(github.requests).toHaveLength(1);
    },
  );
});

test('a secondary limit without a header takes a minute, over REST and GraphQL', async () => {
  github.faults.add({ fault: 'unstated-limit', times: 2 });
  const pause = { kind: 'rate-limited', pauseMs: 60_000 };

  await expect(readFilePage(connect(), ref, 1)).rejects.toMatchObject(pause);
  await expect(readHeadSha(connect(), ref)).rejects.toMatchObject(pause);
});

describe('words', () => {
  const kindOf = async (status: number, body: object) => {
    github.faults.add({ fault: { status, body } });
    const error: any = await connect()
      .graphqlOnce('{ viewer { login } }', {})
      .catch((thrown) => thrown);
    return error.kind;
  };
  const SENTENCES = [
    'You have exceeded a secondary rate limit. Please wait.',
    'API rate limit exceeded for installation.',
    'was submitted too quickly',
    'An internal error occurred, please try again.',
    'Sorry, this diff is taking too long to generate.',
  ];

  test.each(SENTENCES)('of a path named %j decide nothing', async (name) => {
    const [within, first] = [`refusing to update workflow \`${name}\``, `${name} is no valid path`];

    expect(await kindOf(403, { message: within })).toBe('forbidden');
    for (const message of [within, first]) {
      expect(await kindOf(403, { message: 'Forbidden', errors: [message] })).toBe('forbidden');
      expect(await kindOf(422, { message, errors: [message, { message }] })).toBe('refused');
      expect(await kindOf(200, { errors: [{ type: 'FORBIDDEN', message }] })).toBe('forbidden');
      expect(await kindOf(200, { errors: [{ type: 'UNPROCESSABLE', message }] })).toBe('refused');
    }
  });

  test.each([
    [SENTENCES[2], 'rate-limited'],
    [SENTENCES[3], 'unavailable'],
    [SENTENCES[4], 'unavailable'],
  ])("that are GitHub's whole sentence %j mean %s", async (message, kind) => {
    expect(await kindOf(422, { message: 'Validation Failed', errors: [{ message }] })).toBe(kind);
    expect(await kindOf(200, { errors: [{ type: 'UNPROCESSABLE', message }] })).toBe(kind);
  });
});

test("a read outlasts a dropped connection, a body cut short and GraphQL's own time-out", async () => {
  github.faults.add({ fault: 'drop-before' });
  github.faults.add({ fault: { status: 200, body: Buffer.from('{"data":{"repos') } });
  github.faults.add({
    fault: { status: 200, body: { data: null, errors: [{ message: 'Something went wrong' }] } },
  });

  expect(await readHeadSha(connect(), ref)).toBe(pull.head);
  expect(github.requests).toHaveLength(4);
});

test('an outage is given up on, with an error that holds no token', async () => {
  github.faults.add({ fault: '502-before', times: Infinity });
  const error = await readHeadSha(connect(), ref).catch((thrown) => thrown);

  expect(error.kind).toBe('unavailable');
  expect(JSON.stringify(error, Object.getOwnPropertyNames(error))).not.toContain('ghp_');
  expect(github.requests).toHaveLength(RETRY_WAITS_MS.length + 1);
});

test('a request that hangs times out, or ends with the job', async () => {
  const stop = new AbortController();
  github.faults.add({ before: () => (stop.abort(new Error('Stopping')), new Promise(() => {})), times: 2 });

  await expect(readHeadSha(connect({ signal: stop.signal }), ref)).rejects.toThrow('Stopping');
  await expect(connect({ timeoutMs: 50 }).graphqlOnce('{ viewer { login } }', {})).rejects.toMatchObject({
    kind: 'unavailable',
  });
});

test('only so many requests are under way at once', async () => {
  const pace = new Pace();
  let [running, most] = [0, 0];
  const send = async () => {
    most = Math.max(most, ++running);
    await new Promise(setImmediate);
    running--;
  };
  await Promise.all(Array.from({ length: 100 }, () => pace.run(send)));

  expect(most).toBe(MAX_CONCURRENT_REQUESTS);
});

describe('the tree of a commit', () => {
  const tree = (cache = new BlobCache()) => new CommitTree(connect(), repo, pull.head, cache);
  const bytesOf = (entries: any[]) => entries.map((entry) => Buffer.from(entry.bytes));
  const contents = Object.values(FILES).map((content) => Buffer.from(content));

  test('gives exact bytes, over REST only where the text is not them', async () => {
    expect(bytesOf(await tree().fetch(Object.keys(FILES)))).toEqual(contents);
    expect(github.requests.map(({ operation }) => operation)).toEqual([
      'graphql',
      'git/get-blob',
      'git/get-blob',
    ]);
  });

  test('lists folders, and has nothing for what is absent or outside', async () => {
    const entries = await tree().fetch([
      '',
      'include',
      'absent.h',
      '") { x }',
      '../a.c',
      '/a.c',
      'include/../a.c',
    ]);

    expect(entries).toEqual([
      { kind: 'folder', names: ['a.c', 'include'] },
      { kind: 'folder', names: ['a.h', 'bom.h', 'latin1.h'] },
      ...Array(5).fill(null),
    ]);
  });

  test('does not fetch again what it holds', async () => {
    const cache = new BlobCache();
    await tree(cache).fetch(Object.keys(FILES));
    github.requests.length = 0;

    expect(bytesOf(await tree(cache).fetch(Object.keys(FILES)))).toEqual(contents);
    expect(github.requests.map(({ body }) => body.query.includes('text'))).toEqual([false]);
  });

  test('holds no more than it may', async () => {
    const cache = new BlobCache(700);
    const entries: any[] = await tree(cache).fetch(Object.keys(FILES));

    expect(entries.filter(({ id }) => cache.has(id))).toHaveLength(2);
  });

  test('does without texts where they make the query time out', async () => {
    github.faults.add({
      on: ({ body }) => body?.query?.includes('text'),
      fault: '502-before',
      times: Infinity,
    });

    expect(bytesOf(await tree().fetch(Object.keys(FILES)))).toEqual(contents);
  });

  test('rejects bytes that are not the blob', async () => {
    github.faults.add({ on: 'git/get-blob', fault: { status: 200, body: { content: btoa('other') } } });

    await expect(tree().fetch(['include/latin1.h'])).rejects.toMatchObject({ kind: 'unavailable' });
  });
});
