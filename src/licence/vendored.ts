import type { RepoReader } from '../c/reader.js';
import { nearestLicenceFiles } from './licence-file.js';
import { inLanguage, isHabit, sampleAround } from './neighbours.js';

const VENDOR_FOLDER =
  /^(?:.*?\/)??(?:vendor(?:ed)?|third[-_]?party|3rd[-_]?party|externals?|extern|deps)(?=\/|$)/i;
const RELEASE_FOLDER = /[-_]v?\d+(?:\.\d+)+\w*$/;

/** In a kernel tree, `vendor` is the user. */
export function vendoredByName(folder: string, isKernelTree: boolean): string | undefined {
  return isKernelTree ? undefined : VENDOR_FOLDER.exec(folder)?.[0];
}

/**
 * The folder of someone else's code that this one is or lies in. Its name says so, or it has a licence file of its
 * own and either a release in its name or files that go without tags.
 */
export function vendoredFolder(
  repository: RepoReader,
  folder: string,
  isKernelTree = false,
): string | undefined {
  const named = vendoredByName(folder, isKernelTree);
  if (named !== undefined) return named;
  const top = nearestLicenceFiles(repository, folder, isKernelTree)?.folder ?? '';
  if (top === '') return undefined;
  if (RELEASE_FOLDER.test(top)) return top;
  const files = sampleAround(repository, {
    path: `${folder}/`,
    top,
    likenesses: [inLanguage('c')],
  });
  return isHabit(files, ({ tag }) => !tag) ? top : undefined;
}
