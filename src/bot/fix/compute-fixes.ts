import type { RemoteRepository } from '../../check/files/repository.js';
import { selectFixes, type FixSelection } from '../../check/fixes/apply.js';
import { fixUntilSettled, type Fixes as FileFixes } from '../../check/fixes/settle.js';
import type { Checker } from '../../check/run/check-remote.js';
import { blobHash } from '../../github/blobs.js';
import type { FetchedFile } from '../../github/changed-files.js';
import type { Analysis } from '../analysis.js';

export type Fixes = FileFixes<FetchedFile>;

export function fixAll(checker: Checker, analysis: Analysis, selection: FixSelection): Promise<Fixes> {
  const { files, result, repository, config } = analysis;
  return fixUntilSettled(
    files,
    result.findings,
    (findings) => selectFixes(findings, selection),
    async (again, changed) => (await checker.check(again, withFiles(repository, changed), config)).findings,
  );
}

function withFiles(
  repository: RemoteRepository,
  changed: ReadonlyMap<string, FetchedFile>,
): RemoteRepository {
  return {
    fetch: async (paths) => {
      const entries = await repository.fetch(paths);
      return paths.map((path, n) => {
        const bytes = changed.get(path)?.bytes;
        return bytes ? { kind: 'file', id: blobHash(bytes), bytes } : (entries[n] ?? null);
      });
    },
  };
}
