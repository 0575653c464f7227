import { lstatSync } from 'node:fs';
import { join } from 'node:path';
import { LRUCache } from 'lru-cache';
import type { Change } from '../../analysis/change.js';
import { SourceFile } from '../../c/source-file.js';
import type { Config } from '../config/config.js';
import { isCFile } from '../config/select-files.js';
import { isAbsence } from '../files/disk-reader.js';
import { FetchedReader, type FetchedEntries } from '../files/fetched-reader.js';
import { readBriefly } from '../files/read-briefly.js';
import type { ChangedFile } from '../files/repository.js';
import { MAX_CACHED_TEXT, MAX_FILE_BYTES, TOO_LARGE } from '../limits.js';
import { checkFile, skipped, type Outcome } from './check-file.js';
import { createContext, type CheckContext } from './run-rules.js';

export interface DiskFile {
  readonly path: string;
  readonly change: Change;
}

/** Work for a thread, as plain data. */
export type Batch = { readonly config: Config; readonly added?: ReadonlySet<string> | undefined } & (
  | { readonly files: readonly DiskFile[]; readonly root: string }
  | { readonly files: readonly ChangedFile[]; readonly entries: FetchedEntries }
);

/** `stopAt` is when the thread is stopped if it has not answered, by `clockMs`. */
export type TimedBatch = Batch & { readonly stopAt: number };

export type Outcomes = (readonly [path: string, outcome: Outcome])[];

/** The thread that had the batch hung or died. The message is the reason to give for skipping a file. */
export class BatchLost extends Error {}

export function timedOut(limitMs: number): BatchLost {
  return new BatchLost(`checking it took longer than the limit of ${limitMs / 1000} s`);
}

/** When a batch is lost, its files are tried one by one, so that only the one at fault is skipped. */
export async function runIsolatingFaults<File extends DiskFile>(
  files: readonly File[],
  run: (files: readonly File[]) => Outcomes | Promise<Outcomes>,
): Promise<Outcomes> {
  try {
    return await run(files);
  } catch (error) {
    if (!(error instanceof BatchLost)) throw error;
    if (files.length === 1) return files.map(({ path }) => [path, skipped(error.message)]);
    const outcomes: Outcomes = [];
    for (const file of files) outcomes.push(...(await runIsolatingFaults([file], run)));
    return outcomes;
  }
}

export function checkFetched({
  files,
  entries,
  config,
  added,
}: Extract<Batch, { entries: unknown }>): Outcomes {
  const context = createContext(config, new FetchedReader(entries), added);
  return files.map((file) => {
    const outcome = checkFile(file, context, resumedSource);
    if (outcome.kind !== 'waiting') waitingSources.delete(file.path);
    return [file.path, outcome];
  });
}

/** A file that waits for headers is checked again in each round, and need not be parsed again. */
const waitingSources = new LRUCache<string, SourceFile>({
  maxSize: MAX_CACHED_TEXT,
  sizeCalculation: ({ text }) => text.length + 1,
});

function resumedSource(path: string, text: string): SourceFile {
  const known = waitingSources.get(path);
  if (known?.text === text) return known;
  const source = new SourceFile(path, text);
  waitingSources.set(path, source);
  return source;
}

export function checkOnDisk(root: string, { path, change }: DiskFile, context: CheckContext): Outcome {
  let bytes: Uint8Array;
  try {
    const stats = lstatSync(join(root, path));
    if (!stats.isFile()) return { kind: 'not-source' };
    // Too large to be a script, which is all that a name with no extension could promise.
    if (stats.size > MAX_FILE_BYTES) {
      return isCFile(path) || /\.\w+$/.test(path) ? skipped(TOO_LARGE) : { kind: 'not-source' };
    }
    bytes = readBriefly(join(root, path));
  } catch (error) {
    if (!isAbsence(error)) return skipped(`it could not be read (${(error as NodeJS.ErrnoException).code})`);
    // git also lists what was deleted from the work tree or left out of a sparse one.
    return path.includes('\uFFFD') ? skipped('its name is not valid UTF-8') : { kind: 'not-source' };
  }
  return checkFile({ path, bytes, change }, context);
}
