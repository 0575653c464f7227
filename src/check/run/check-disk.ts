import { readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { addedPaths } from '../change/change.js';
import type { Config } from '../config/config.js';
import { DiskReader } from '../files/disk-reader.js';
import type { CheckResult } from '../findings/finding.js';
import { MAX_CHECK_MS } from '../limits.js';
import { setAsideMoved, type DeletedFile } from '../set-aside/moved-between-files.js';
import { checkOnDisk, runIsolatingFaults, type DiskFile, type Outcomes } from './batch.js';
import { checkFile, type Outcome } from './check-file.js';
import { toResult } from './result.js';
import { createContext } from './run-rules.js';
import { withinTime } from './time-limit.js';

export interface DiskCheck {
  readonly root: string;
  readonly files: readonly DiskFile[];
  readonly config: Config;
  /** Contents that stand in for those on disk. */
  readonly overlay?: ReadonlyMap<string, Uint8Array> | undefined;
  /** Given where the files are those of a change, even if it deletes none. */
  readonly deleted?: readonly DeletedFile[] | undefined;
  readonly onProgress?: ((done: number) => void) | undefined;
}

/** A worker has to start, and read the common headers for itself, before it gains anything. */
const FILES_PER_WORKER = 200;
/** Each thread has its own headers, some 300 MB on a whole kernel, and all must fit in 1 GB. */
const MAX_WORKERS = 2;
const MAX_WORKER_BATCH = 256;
/** Small, because a worker that has finished waits for the main thread to look up. */
const MAIN_BATCH = 8;

/** Checks files of a work tree: on this thread, and on others too where there are many. */
export async function checkDisk({
  root,
  files,
  config,
  overlay,
  deleted,
  onProgress,
}: DiskCheck): Promise<CheckResult> {
  const repository = new DiskReader(root, overlay);

  const added = deleted && addedPaths(files);
  const context = createContext(config, repository, added);
  const outcomes = new Map<string, Outcome>();

  let next = 0;
  const work = async (
    size: () => number,
    run: (batch: readonly DiskFile[]) => Promise<Outcomes>,
  ): Promise<void> => {
    while (next < files.length) {
      const batch = files.slice(next, (next += size()));
      for (const [path, outcome] of await runIsolatingFaults(batch, run)) outcomes.set(path, outcome);
      onProgress?.(outcomes.size);
    }
  };

  const checkOne = (file: DiskFile): Outcomes[number] => {
    const bytes = overlay?.get(file.path);
    const outcome = bytes ? checkFile({ ...file, bytes }, context) : checkOnDisk(root, file, context);
    // A finding's strings are slices that would keep the whole file in memory.
    return [
      file.path,
      outcome.kind === 'checked' && outcome.findings.length > 0 ? structuredClone(outcome) : outcome,
    ];
  };
  const checkHere = async (batch: readonly DiskFile[]): Promise<Outcomes> => {
    await setImmediate();
    return withinTime(MAX_CHECK_MS, () => batch.map(checkOne));
  };

  const threads = overlay ? 0 : workersFor(files.length);
  const pool = threads > 0 ? new (await import('./worker-pool.js')).WorkerPool({ threads }) : undefined;
  // Batches shrink towards the end, so that all threads finish together.
  const workerBatch = (): number =>
    Math.min(MAX_WORKER_BATCH, Math.ceil((files.length - next) / (4 * threads)));
  try {
    const workers = pool
      ? Array.from({ length: threads }, () =>
          work(workerBatch, (some) => pool.run({ files: some, root, config, added })),
        )
      : [];
    await Promise.all([...workers, work(() => MAIN_BATCH, checkHere)]);
  } finally {
    await pool?.close();
  }
  const result = toResult(outcomes, context.kernels);
  const checked = files
    .filter(({ path }) => deleted && outcomes.get(path)?.kind === 'checked')
    .map((file) => ({
      ...file,
      get bytes(): Uint8Array {
        return overlay?.get(file.path) ?? readFileSync(join(root, file.path));
      },
    }));
  return { ...result, findings: setAsideMoved(result.findings, checked, deleted ?? []) };
}

function workersFor(fileCount: number): number {
  return Math.min(MAX_WORKERS, availableParallelism() - 1, Math.floor(fileCount / FILES_PER_WORKER));
}
