import type { RemoteRepository } from '../../check/files/repository.js';
import { selectFixes, type FixSelection } from '../../check/fixes/apply.js';
import { fixUntilSettled, type Fixes as FileFixes } from '../../check/fixes/settle.js';
import type { Checker } from '../../check/run/check-remote.js';
import { blobHash } from '../../github/blobs.js';
import { fetchUntouchedFiles, type FetchedFile } from '../../github/changed-files.js';
import type { Analysis } from '../analysis.js';

export interface Fixes extends FileFixes<FetchedFile> {
  /** Files beyond those of the analysis that a later pass has brought in, as the head has them. */
  readonly loaded?: ReadonlyMap<string, FetchedFile>;
}

export async function fixAll(checker: Checker, analysis: Analysis, selection: FixSelection): Promise<Fixes> {
  const { files, result, repository, config } = analysis;
  const loaded = new Map<string, FetchedFile>();
  const fixes = await fixUntilSettled(
    files,
    result.findings,
    (findings) => selectFixes(findings, selection),
    async (again, changed) => (await checker.check(again, withFiles(repository, changed), config)).findings,
    async (paths) => {
      const more = await fetchUntouchedFiles(repository, paths);
      for (const file of more) loaded.set(file.path, file);
      return more;
    },
  );
  return { ...fixes, loaded };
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
