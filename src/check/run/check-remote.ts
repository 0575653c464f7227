import { availableParallelism } from 'node:os';
import { LRUCache } from 'lru-cache';
import { Kernels, TARGET_FILES } from '../../kernel/target.js';
import { addedPaths } from '../change/change.js';
import type { Config } from '../config/config.js';
import { fileSelector } from '../config/select-files.js';
import { FetchedReader } from '../files/fetched-reader.js';
import { FetchedSoFar } from '../files/fetched-so-far.js';
import type { ChangedFile, RemoteRepository } from '../files/repository.js';
import type { CheckResult, Finding } from '../findings/finding.js';
import { MAX_FETCH_ROUNDS } from '../limits.js';
import { setAsideMoved, type DeletedFile } from '../set-aside/moved-between-files.js';
import { earnsComment } from '../set-aside/set-aside.js';
import { runIsolatingFaults } from './batch.js';
import type { Outcome } from './check-file.js';
import { toResult } from './result.js';
import { together } from './together.js';
import { WorkerPool, type PoolOptions } from './worker-pool.js';

const MAX_DEFAULT_THREADS = 4;
const MAX_BATCH_FILES = 32;
/** With fewer, a round of checks is over too soon to be worth more requests. */
const MIN_FILES_FOR_LANES = 8;
const MAX_NEEDS_OF_FILE = 1000;
const MAX_REMEMBERED_NEEDS = 100_000;

/** Checks files whose repository is elsewhere, off the event loop. One serves any number of checks at once. */
export class Checker {
  readonly #options: PoolOptions;
  #pool: WorkerPool | undefined;
  /** What each file's last check asked for. Its next check will as a rule want the same, and gets that in one round. */
  readonly #earlierNeeds = new LRUCache<string, readonly string[]>({
    maxSize: MAX_REMEMBERED_NEEDS,
    sizeCalculation: (paths) => paths.length + 1,
  });

  constructor(options: Partial<PoolOptions> = {}) {
    // One core is left to the event loop.
    const threads = options.threads ?? Math.min(MAX_DEFAULT_THREADS, availableParallelism() - 1);
    this.#options = { ...options, threads: Math.max(1, threads) };
  }

  get threads(): number {
    return this.#options.threads;
  }

  /**
   * Rules ask for headers as they find that they need them, so this goes in rounds. A failed fetch rejects.
   *
   * @param onComment Called before each fetch once a finding has earned a comment.
   */
  async check(
    files: readonly ChangedFile[],
    repository: RemoteRepository,
    config: Config,
    deleted: readonly DeletedFile[] = [],
    onComment?: () => void,
  ): Promise<CheckResult> {
    const added = addedPaths(files);
    const pool = (this.#pool ??= new WorkerPool(this.#options));
    const isSelected = await fileSelector(config);
    const fetched = new FetchedSoFar(repository);
    const { entries } = fetched;
    if (config.kernel === undefined) await fetched.add(TARGET_FILES);

    const outcomes = new Map<string, Outcome>();
    const asked = new Map<string, string[]>();
    const keyOf = (path: string): string => `${repository.name}:${path}`;
    const checkBatch = async (batch: ChangedFile[]): Promise<void> => {
      const run = await runIsolatingFaults(batch, (some) =>
        pool.run({ files: some, entries, config, added }),
      );
      for (const [path, outcome] of run) {
        outcomes.set(path, outcome);
        if (outcome.kind !== 'waiting') continue;
        const earlier = asked.get(path) ?? this.#earlierNeeds.get(keyOf(path)) ?? [];
        asked.set(path, [...new Set([...earlier, ...outcome.needs])]);
      }
    };
    const inRounds = async (lane: ChangedFile[]): Promise<void> => {
      for (let round = 0, pending = lane; ; round++) {
        await this.inBatches(pending, checkBatch);
        pending = pending.filter(({ path }) => outcomes.get(path)?.kind === 'waiting');
        if (pending.length === 0 || round === MAX_FETCH_ROUNDS) return;
        if ([...outcomes.values()].some((one) => one.kind === 'checked' && one.findings.some(earnsComment)))
          onComment?.();
        await fetched.add(pending.flatMap(({ path }) => asked.get(path) ?? []));
      }
    };
    await together(lanesOf(files.filter(({ path }) => isSelected(path))).map(inRounds));

    for (const [path, paths] of asked) this.#earlierNeeds.set(keyOf(path), paths.slice(-MAX_NEEDS_OF_FILE));
    // A configured target is not worth a request for the Makefile unless a finding needed that.
    for (const path of TARGET_FILES) if (!entries.has(path)) entries.set(path, null);
    const result = toResult(outcomes, new Kernels(config, new FetchedReader(entries)));
    const checkEarlier = async (earlier: ChangedFile[]): Promise<readonly Finding[]> =>
      (await this.check(earlier, repository, config)).findings;
    return { ...result, findings: await setAsideMoved(result.findings, files, deleted, checkEarlier) };
  }

  async close(): Promise<void> {
    await this.#pool?.close();
  }

  /** A lane has no more batches at a time than there are threads, so that a large pull request lets others in between. */
  private async inBatches(files: ChangedFile[], run: (batch: ChangedFile[]) => Promise<void>): Promise<void> {
    const { threads } = this;
    const size = Math.min(MAX_BATCH_FILES, Math.ceil(files.length / threads));
    let next = 0;
    const work = async (): Promise<void> => {
      while (next < files.length) await run(files.slice(next, (next += size)).map(withOwnBytes));
    };
    await Promise.all(Array.from({ length: threads }, work));
  }
}

/** While one half of the files waits for GitHub, the other is checked. */
function lanesOf(files: ChangedFile[]): ChangedFile[][] {
  const half = files.length >> 1;
  return files.length < MIN_FILES_FOR_LANES ? [files] : [files.slice(0, half), files.slice(half)];
}

/** A view would be sent with the whole of the buffer behind it. */
function withOwnBytes({ path, bytes, change }: ChangedFile): ChangedFile {
  return { path, change, bytes: bytes.length === bytes.buffer.byteLength ? bytes : new Uint8Array(bytes) };
}
