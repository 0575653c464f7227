import { availableParallelism } from 'node:os';
import { LRUCache } from 'lru-cache';
import { Kernels, TARGET_FILES } from '../../kernel/target.js';
import { addedPaths } from '../change/change.js';
import type { Config } from '../config/config.js';
import { fileSelector } from '../config/select-files.js';
import { FetchedReader } from '../files/fetched-reader.js';
import type { ChangedFile, RemoteRepository, StoredEntry } from '../files/repository.js';
import type { CheckResult, Finding } from '../findings/finding.js';
import { MAX_FETCH_ROUNDS } from '../limits.js';
import { setAsideMoved, type DeletedFile } from '../set-aside/moved-between-files.js';
import { runIsolatingFaults } from './batch.js';
import type { Outcome } from './check-file.js';
import { toResult } from './result.js';
import { WorkerPool, type PoolOptions } from './worker-pool.js';

const MAX_DEFAULT_THREADS = 4;
const MAX_BATCH_FILES = 32;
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

  /** Spares the first check the wait for its threads. */
  startThreads(): void {
    this.#startedPool();
  }

  /** Rules ask for headers as they find that they need them, so this goes in rounds. A failed fetch rejects. */
  async check(
    files: readonly ChangedFile[],
    repository: RemoteRepository,
    config: Config,
    deleted: readonly DeletedFile[] = [],
  ): Promise<CheckResult> {
    const added = addedPaths(files);
    const pool = this.#startedPool();
    const isSelected = await fileSelector(config);
    const entries = new Map<string, StoredEntry | null>();
    if (config.kernel === undefined) await fetchInto(entries, repository, TARGET_FILES);

    const outcomes = new Map<string, Outcome>();
    const asked = new Map<string, string[]>();
    let pending = files.filter(({ path }) => isSelected(path));
    for (let round = 0; ; round++) {
      const needs = new Set<string>();
      await this.inBatches(pending, async (batch) => {
        const run = await runIsolatingFaults(batch, (some) =>
          pool.run({ files: some, entries, config, added }),
        );
        for (const [path, outcome] of run) {
          outcomes.set(path, outcome);
          if (outcome.kind !== 'waiting') continue;
          const key = `${repository.name}:${path}`;
          const all = [
            ...new Set([...(asked.get(key) ?? this.#earlierNeeds.get(key) ?? []), ...outcome.needs]),
          ];
          asked.set(key, all);
          for (const need of all) if (!entries.has(need)) needs.add(need);
        }
      });
      pending = pending.filter(({ path }) => outcomes.get(path)?.kind === 'waiting');
      if (pending.length === 0 || round === MAX_FETCH_ROUNDS) {
        for (const [key, paths] of asked) this.#earlierNeeds.set(key, paths.slice(-MAX_NEEDS_OF_FILE));
        // A configured target is not worth a request for the Makefile unless a finding needed that.
        for (const path of TARGET_FILES) if (!entries.has(path)) entries.set(path, null);
        const result = toResult(outcomes, new Kernels(config, new FetchedReader(entries)));
        const checkEarlier = async (earlier: ChangedFile[]): Promise<readonly Finding[]> =>
          (await this.check(earlier, repository, config)).findings;
        return { ...result, findings: await setAsideMoved(result.findings, files, deleted, checkEarlier) };
      }
      await fetchInto(entries, repository, [...needs].sort());
    }
  }

  async close(): Promise<void> {
    await this.#pool?.close();
  }

  #startedPool(): WorkerPool {
    return (this.#pool ??= new WorkerPool(this.#options));
  }

  /** No more batches at a time than there are threads, so that a large pull request lets others in between. */
  private async inBatches(files: ChangedFile[], run: (batch: ChangedFile[]) => Promise<void>): Promise<void> {
    const { threads } = this.#options;
    const size = Math.min(MAX_BATCH_FILES, Math.ceil(files.length / threads));
    let next = 0;
    const work = async (): Promise<void> => {
      while (next < files.length) await run(files.slice(next, (next += size)).map(withOwnBytes));
    };
    await Promise.all(Array.from({ length: threads }, work));
  }
}

/** A view would be sent with the whole of the buffer behind it. */
function withOwnBytes({ path, bytes, change }: ChangedFile): ChangedFile {
  return { path, change, bytes: bytes.length === bytes.buffer.byteLength ? bytes : new Uint8Array(bytes) };
}

async function fetchInto(
  entries: Map<string, StoredEntry | null>,
  repository: RemoteRepository,
  paths: readonly string[],
): Promise<void> {
  const fetched = await repository.fetch(paths);
  paths.forEach((path, index) => {
    const entry = fetched[index];
    if (entry === undefined) throw new RangeError(`The repository gave no answer for ${path}`);
    entries.set(
      path,
      entry?.kind === 'file' ? { kind: 'file', id: entry.id, bytes: shared(entry.bytes) } : entry,
    );
  });
}

/** In shared memory a header is copied once, not for each batch of each round. */
function shared(bytes: Uint8Array): Uint8Array {
  const copy = new Uint8Array(new SharedArrayBuffer(bytes.length));
  copy.set(bytes);
  return copy;
}
