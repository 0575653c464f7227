import { once } from 'node:events';
import { Agent, request } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';

// A process of its own, so that the stand-in's work never delays the clock that times the app.

export interface Load {
  readonly url: string;
  readonly intervalMs: number;
  readonly posts: readonly { readonly headers: Record<string, string>; readonly body: Uint8Array }[];
}

export interface Answer {
  /** 0 if there was none. */
  readonly status: number;
  readonly milliseconds: number;
}

export interface LoadResult {
  readonly answers: readonly Answer[];
  readonly seconds: number;
}

const TIMEOUT_MS = 10_000;

/** A new connection for each, as from GitHub. */
const agent = new Agent({ keepAlive: false });

function post(url: string, { headers, body }: Load['posts'][number]): Promise<Answer> {
  const start = performance.now();
  return new Promise((resolve) => {
    const end = (status = 0): void => resolve({ status, milliseconds: performance.now() - start });
    request(url, { method: 'POST', headers, agent, signal: AbortSignal.timeout(TIMEOUT_MS) }, (response) =>
      end(response.resume().statusCode),
    )
      .on('error', () => end())
      .end(body);
  });
}

const [{ url, intervalMs, posts }] = (await once(process, 'message')) as [Load];
const start = performance.now();
const answers: Promise<Answer>[] = [];
// By the clock, never by the answers, which would spare a slow app.
for (const [index, each] of posts.entries()) {
  const earlyMs = start + index * intervalMs - performance.now();
  if (earlyMs > 0) await sleep(earlyMs);
  answers.push(post(url, each));
}
const seconds = (performance.now() - start) / 1000;
process.send?.({ answers: await Promise.all(answers), seconds } satisfies LoadResult);
