import { availableParallelism, freemem } from 'node:os';
import { setImmediate } from 'node:timers/promises';
import { addedPaths } from '../change/change.js';
import type { Config } from '../config/config.js';
import { DiskReader } from '../files/disk-reader.js';
import { OverlaidReader } from '../files/overlaid-reader.js';
import { bytesAt, type Overlay } from '../files/overlay.js';
import type { ChangedFile } from '../files/repository.js';
import { NO_RULE_READS } from '../files/unread.js';
import type { CheckResult, Finding } from '../findings/finding.js';
import { MAX_CHECK_MS } from '../limits.js';
import { setAsideMoved, type DeletedFile } from '../set-aside/moved-between-files.js';
import { checkOnDisk, runIsolatingFaults, type DiskFile, type Outcomes } from './batch.js';
import { checkFile, detached, skipped, type Outcome } from './check-file.js';
import { toResult } from './result.js';
import { createContext } from './run-rules.js';
import { withinTime } from './time-limit.js';
import { WorkerPool } from './worker-pool.js';

export interface DiskCheck {
  readonly root: string;
  readonly files: readonly DiskFile[];
  readonly config: Config;
  readonly overlay?: Overlay | undefined;
  /** Given where the files are those of a change, even if it deletes none. */
  readonly deleted?: readonly DeletedFile[] | undefined;
  /** Files of the change that are not to be checked. Code may have moved out of them. */
  readonly bystanders?: readonly DiskFile[] | undefined;
  /** Files that were asked for by name, so that none is passed over in silence. */
  readonly named?: ReadonlySet<string> | undefined;
  /** The most threads to check on, this one included. */
  readonly jobs?: number | undefined;
  readonly onProgress?: ((done: number) => void) | undefined;
}

/** A worker has to start, and read the common headers for itself, before it gains anything. */
const FILES_PER_WORKER = 200;
/** Each thread has its own headers, up to 250 MB on a whole kernel. The rest is left to other programs. */
const BYTES_PER_THREAD = 400 * 1024 * 1024;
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
  bystanders = [],
  named,
  jobs = defaultJobs(availableParallelism(), availableBytes()),
  onProgress,
}: DiskCheck): Promise<CheckResult> {
  const repository = overlay ? new OverlaidReader(root, overlay) : new DiskReader(root);
  const added = deleted && addedPaths([...files, ...bystanders]);
  const context = createContext(config, repository, added);
  const outcomes = new Map<string, Outcome>();

  const strings = new Map<string, string>();

  let next = 0;
  const work = async (
    size: () => number,
    run: (batch: readonly DiskFile[]) => Promise<Outcomes>,
  ): Promise<void> => {
    while (next < files.length) {
      const batch = files.slice(next, (next += size()));
      for (const [path, outcome] of await runIsolatingFaults(batch, run))
        outcomes.set(path, sharingStrings(outcome, strings));
      onProgress?.(outcomes.size);
    }
  };

  const checkOne = (file: DiskFile): Outcomes[number] => {
    const bytes = overlay?.contents.get(file.path)?.();
    const outcome = bytes ? checkFile({ ...file, bytes }, context) : checkOnDisk(root, file, context);
    return [file.path, detached(outcome)];
  };
  const checkHere = async (batch: readonly DiskFile[]): Promise<Outcomes> => {
    await setImmediate();
    return withinTime(MAX_CHECK_MS, () => batch.map(checkOne));
  };

  const threads = overlay ? 0 : Math.min(jobs - 1, Math.floor(files.length / FILES_PER_WORKER));
  const pool = threads > 0 ? new WorkerPool({ threads }) : undefined;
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
  for (const path of named ?? [])
    if (outcomes.get(path)?.kind === 'not-source') outcomes.set(path, skipped(NO_RULE_READS));
  const result = toResult(outcomes, context.kernels);
  if (!deleted) return result;
  const checked = files.filter(({ path }) => outcomes.get(path)?.kind === 'checked');
  const changed = [...checked, ...bystanders].map((file) => ({
    ...file,
    get bytes(): Uint8Array {
      return bytesAt(root, overlay, file.path);
    },
  }));
  const checkEarlier = (earlier: ChangedFile[]): readonly Finding[] =>
    toResult(new Map(earlier.map((file) => [file.path, checkFile(file, context)])), context.kernels).findings;
  return { ...result, findings: await setAsideMoved(result.findings, changed, deleted, checkEarlier) };
}

/** Each finding comes with its own copies, and a kernel tree has tens of thousands. */
function sharingStrings(outcome: Outcome, strings: Map<string, string>): Outcome {
  if (outcome.kind !== 'checked' || outcome.findings.length === 0) return outcome;
  const shared = (text: string): string => {
    if (!strings.has(text)) strings.set(text, text);
    return strings.get(text) ?? text;
  };
  const findings = outcome.findings.map((finding) => ({
    ...finding,
    path: shared(finding.path),
    link: shared(finding.link),
    message: shared(finding.message),
  }));
  return { ...outcome, findings };
}

/** A thread for each core, as far as memory allows. */
export function defaultJobs(cores: number, freeBytes: number): number {
  return Math.max(1, Math.min(cores, Math.floor(freeBytes / BYTES_PER_THREAD)));
}

/** A container's limit may be far below what the machine has free. */
function availableBytes(): number {
  return Math.min(freemem(), process.constrainedMemory() || Infinity);
}
