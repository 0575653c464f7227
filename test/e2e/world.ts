import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, afterEach, beforeAll, expect } from 'vitest';
import { type Files, type PullRequest, StandIn } from '../stand-in/index.js';
import type { PullOptions } from '../stand-in/pull-request.js';
import { AppProcess } from '../support/app-process.js';

export const TAG = '// SPDX-License-Identifier: GPL-2.0\n';
export const CONFIG = '.github/allocfix.yml';

export const bad = (name: string) => `\t${name} = kmalloc(n * sizeof(*${name}), GFP_KERNEL);`;
export const good = (name: string) => `\t${name} = kmalloc_array(n, sizeof(*${name}), GFP_KERNEL);`;
export const filler = (count: number) => Array.from({ length: count }, (_, n) => `\tstep(${n});`);
export const names = (count: number) => Array.from({ length: count }, (_, n) => `p${n}`);

/** A C file whose statements start on line 4. */
export const source = (...lines: string[]) => `${TAG}void setup(size_t n)\n{\n${lines.join('\n')}\n}\n`;

/** One stand-in and one real app for a test file. A refusal that a test did not expect fails it. */
export function useWorld(env: Record<string, string> = {}) {
  const world = {
    github: undefined as unknown as StandIn,
    app: undefined as unknown as AppProcess,

    /** Opens a pull request in a new repository, and waits until the app has dealt with it. */
    async open(files: Files, { baseFiles = {}, ...options }: PullOptions & { baseFiles?: Files } = {}) {
      const repository = await world.github.createRepository({ files: { README: 'A tree\n', ...baseFiles } });
      return world.settle(repository.openPull({ files, ...options }));
    },

    async settle<T>(action?: T | Promise<T>) {
      const result = await action;
      await world.app.idle();
      return result as T;
    },

    /** Comments, and returns the app's answers to it. */
    async command(pull: PullRequest, body: string, by?: string) {
      const { id } = await world.settle(pull.comment(body, by));
      return pull.comments.filter((comment) => comment.id > id).map((comment) => comment.body);
    },

    /** Kills the app once a request has taken effect, before it hears so, and delivers the events again. */
    async killAfter(operation: string, action: () => unknown) {
      const { github, app } = world;
      const events = await github.webhooks.capture(action);
      let isKilled = false;
      github.faults.add({ on: operation, after: () => app.kill().then(() => (isKilled = true)) });
      for (const event of events) await github.webhooks.deliver(event);
      await github.waitFor(() => isKilled, `a request for ${operation}`);
      await app.restart();
      for (const event of events) await github.webhooks.deliver(event, true);
      await app.idle();
    },

    /** The refusals so far, which then no longer fail the test. */
    takeRefusals() {
      const { refusals } = world.github;
      for (const request of world.github.requests) request.refusal = undefined;
      return refusals;
    },
  };

  beforeAll(async () => {
    world.github = await StandIn.start();
    world.app = await AppProcess.start(world.github, { ALLOCFIX_CATCH_UP_MINUTES: '0', ...env });
  });
  afterEach(async () => {
    world.github.faults.clear();
    await world.app.idle();
    const refusals = world.takeRefusals();
    world.github.requests.length = 0;
    expect(refusals).toEqual([]);
  });
  afterAll(async () => {
    await world.app?.stop();
    await world.github.stop();
  });
  return world;
}

/** The one check run of the head, which must have finished. */
export function onlyCheck(pull: PullRequest, sha = pull.head) {
  const runs = pull.checkRuns(sha);
  expect(runs.map(({ status }) => status)).toEqual(['completed']);
  return runs[0];
}

export const places = (items: { path: string; line?: number | null; start_line?: number | null }[]) =>
  items.map(({ path, line, start_line }) => `${path}:${start_line ?? line}`);

export const text = async (pull: PullRequest, path: string) => (await pull.read(path))!.toString();

/** Does in a checkout of the head what a reply says to do with its patch, and returns the files named. */
export async function applyPatch(pull: PullRequest, reply: string, ...paths: string[]) {
  const [, , language, content] = /^(`{3,})(diff|sh)\n(.*?\n)\1$/ms.exec(reply)!;
  const cwd = mkdtempSync(join(tmpdir(), 'allocfix-patch-'));
  try {
    await pull.repository.checkOut(pull.head, cwd);
    const [program, ...args] = language === 'diff' ? ['git', 'apply'] : ['sh'];
    execFileSync(program, args, { cwd, input: content, stdio: 'pipe' });
    return paths.map((path) => readFileSync(join(cwd, path)));
  } finally {
    rmSync(cwd, { recursive: true });
  }
}
