import { DiskReader } from '../files/disk-reader.js';
import { checkFetched, checkOnDisk, type Batch, type Outcomes } from './batch.js';
import { createContext, type CheckContext } from './run-rules.js';

/** A pool that reads the disk serves one run, so its headers are read once for all batches. */
let diskContext: CheckContext | undefined;

export default function checkBatch(batch: Batch): Outcomes {
  if ('entries' in batch) return checkFetched(batch);
  const context = (diskContext ??= createContext(batch.config, new DiskReader(batch.root), batch.added));
  return batch.files.map((file) => [file.path, checkOnDisk(batch.root, file, context)]);
}
