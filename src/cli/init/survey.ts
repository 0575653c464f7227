import { groupBy } from '../../c/group-by.js';
import { LimitExceeded } from '../../c/limits.js';
import { remembered } from '../../c/once.js';
import { folderOf } from '../../c/paths.js';
import { readSources } from '../../c/source-cache.js';
import type { SourceFile } from '../../c/source-file.js';
import { isCFile } from '../../check/config/select-files.js';
import { DiskReader } from '../../check/files/disk-reader.js';
import type { SkippedFile } from '../../check/findings/finding.js';
import { GENERATED } from '../../kernel/signs.js';
import { Kernels } from '../../kernel/target.js';
import { vendoredFolder } from '../../licence/vendored.js';
import { warn } from '../output.js';
import { filesInFolders } from '../scope/list-files.js';

/** A repository's C files, sorted into its own and other people's. */
export interface Survey {
  readonly kernels: Kernels;
  readonly ownSources: readonly string[];
  /** The sources of each vendored folder. */
  readonly vendored: ReadonlyMap<string, readonly string[]>;
}

export async function surveyOf(root: string, isGit: boolean): Promise<Survey> {
  const kernels = new Kernels({}, new DiskReader(root));
  const ownSources: string[] = [];
  const vendored = new Map<string, string[]>();
  if (kernels.treeVersion !== undefined) return { kernels, ownSources, vendored };

  const unlisted: SkippedFile[] = [];
  const paths = await filesInFolders({ root, isGit, folders: [''] }, unlisted);
  for (const { path, reason } of unlisted) warn(`${path} was left out: ${reason}`);
  const sources = [...new Set(paths)].filter((path) => isCFile(path) && !GENERATED.test(path)).sort();
  for (const [folder, inFolder] of groupBy(sources, folderOf)) {
    const top = vendoredFolder(kernels.repository, folder);
    (top === undefined ? ownSources : remembered(vendored, top, () => [])).push(...inFolder);
  }
  // Where all the code is in such a folder, that is just where this project keeps its own.
  return ownSources.some((path) => path.endsWith('.c'))
    ? { kernels, ownSources, vendored }
    : { kernels, ownSources: sources, vendored: new Map() };
}

/** What `ask` makes of each file. They are read one by one, since all may not fit in memory. */
export function askEach<Answer>(
  { kernels }: Survey,
  paths: readonly string[],
  ask: (file: SourceFile) => Answer | undefined,
): Answer[] {
  return paths.flatMap((path) => {
    try {
      return readSources(kernels.repository, [path]).flatMap((file) => ask(file) ?? []);
    } catch (error) {
      if (!(error instanceof LimitExceeded || (error instanceof Error && 'syscall' in error))) throw error;
      warn(`${path} was left out: ${error.message}`);
      return [];
    }
  });
}
