import { changeAfterEdit } from '../../check/change/change.js';
import type { RemoteRepository } from '../../check/files/repository.js';
import type { Finding } from '../../check/findings/finding.js';
import { applyFixes, selectFixes, type FixSelection } from '../../check/fixes/apply.js';
import { groupBy } from '../../check/group-by.js';
import type { Checker } from '../../check/run/check-remote.js';
import { blobHash } from '../../github/blobs.js';
import type { FetchedFile } from '../../github/changed-files.js';
import type { Analysis } from '../analysis.js';

/** A fix that overlapped another, or that another made possible, waits for the next pass. */
const MAX_PASSES = 10;

export interface Fixes {
  /** The files that change, as they will be. */
  readonly files: readonly FetchedFile[];
  readonly fixed: readonly Finding[];
  readonly left: readonly Finding[];
}

/** One pass, of the `chosen` among the `findings`. */
export function fixOnce(
  files: ReadonlyMap<string, FetchedFile>,
  findings: readonly Finding[],
  chosen: readonly Finding[],
): Fixes {
  const outcomes = [...groupBy(chosen, ({ path }) => path)].flatMap(([path, group]) => {
    const file = files.get(path);
    if (!file) return [];
    const { bytes, applied } = applyFixes(file.bytes, group);
    return [{ applied, file: { ...file, bytes, change: changeAfterEdit(file.change, file.bytes, bytes) } }];
  });
  const fixed = new Set(outcomes.flatMap(({ applied }) => applied));
  const left = findings.filter((finding) => !fixed.has(finding));
  return { files: outcomes.map(({ file }) => file), fixed: [...fixed], left };
}

/** Fixes and checks again until nothing is left to fix, so that the same command then has nothing to do. */
export async function fixAll(checker: Checker, analysis: Analysis, selection: FixSelection): Promise<Fixes> {
  const files = new Map(analysis.files);
  const changed = new Map<string, FetchedFile>();
  const repository = withFiles(analysis.repository, changed);
  let fixed: readonly Finding[] = [];
  let left = analysis.result.findings;
  for (let pass = 0; ; pass++) {
    const step = fixOnce(files, left, selectFixes(left, selection));
    if (step.fixed.length === 0) return { files: [...changed.values()], fixed, left };
    if (pass === MAX_PASSES) throw new RangeError(`The fixes of ${step.fixed[0]?.rule} never settle`);
    fixed = fixed.concat(step.fixed);
    for (const file of step.files) for (const map of [files, changed]) map.set(file.path, file);
    // A fix in a header can settle a type, and so bring a fix to any file that has findings.
    const unsettled = new Set(left.map(({ path }) => path));
    const again = [...files.values()].filter(({ path }) => unsettled.has(path));
    left = (await checker.check(again, repository, analysis.config)).findings;
  }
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
