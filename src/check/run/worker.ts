import { setImmediate } from 'node:timers/promises';
import { expectStopAt } from '../../c/coming-stop.js';
import { DiskReader } from '../files/disk-reader.js';
import { checkFetched, checkOnDisk, type Outcomes, type TimedBatch } from './batch.js';
import { detached } from './check-file.js';
import { createContext, type CheckContext } from './run-rules.js';

const FILES_BETWEEN_PAUSES = 8;

/** A pool that reads the disk serves one run, so its headers are read once for all batches. */
let diskContext: CheckContext | undefined;

export default async function checkBatch(batch: TimedBatch): Promise<Outcomes> {
  expectStopAt(batch.stopAt);
  if ('entries' in batch) return checkFetched(batch);
  const context = (diskContext ??= createContext(batch.config, new DiskReader(batch.root), batch.added));
  const outcomes: Outcomes = [];
  for (const file of batch.files) {
    outcomes.push([file.path, detached(checkOnDisk(batch.root, file, context))]);
    // Syntax trees are freed from the event loop.
    if (outcomes.length % FILES_BETWEEN_PAUSES === 0) await setImmediate();
  }
  return outcomes;
}
