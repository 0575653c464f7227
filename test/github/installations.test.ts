import { Probot } from 'probot';
import { expect, test } from 'vitest';
import { Installations } from '../../src/github/installations.js';
import { readViewer } from '../../src/github/viewer.js';
import { StandIn } from '../stand-in/index.js';

test('a token that GitHub no longer accepts is renewed, at the GitHub that gave it', async () => {
  const github = await StandIn.start();
  const strays: string[] = [];
  const guardedFetch: typeof fetch = (url, init) => {
    if (String(url).startsWith(github.url)) return fetch(url, init);
    strays.push(String(url));
    return Promise.reject(new Error('Not the stand-in'));
  };
  try {
    const { installation } = await github.createRepository();
    const app = new Probot({
      appId: github.env.APP_ID,
      privateKey: github.env.PRIVATE_KEY,
      baseUrl: `${github.url}/api/v3`,
      request: { fetch: guardedFetch },
    });
    const client = await new Installations(app).client(installation!.id, new AbortController().signal);
    await readViewer(client);
    github.accounts.expireInstallationTokens();
    const viewer = await readViewer(client).catch((error) => error);

    expect(strays).toEqual([]);
    expect(viewer).toMatchObject({ login: 'allocfix[bot]' });
    expect(github.requestsTo('apps/create-installation-access-token')).toHaveLength(2);
  } finally {
    await github.stop();
  }
});
