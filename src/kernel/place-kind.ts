import { armsAround, namesTestedBy } from '../c/arms.js';
import { mayBeKernel, type CodeKind } from './code-kind.js';
import type { FileBuild } from './file-build.js';
import { isUapi } from './folders.js';
import { AS_KERNEL, AS_USER_SPACE } from './platforms.js';
import { headerSigns, type Sign } from './signs.js';

/** The kind of a file's code at one place: an `#if` arm that only one side compiles is of that side. */
export function kindOfPlace(whole: FileBuild, offset: number): CodeKind {
  const { file, kind } = whole;
  const arms = armsAround(file, offset);
  if (arms.length === 0 || !mayBeKernel(kind)) return kind;
  const includesLibc = ({ of, offset: at, include }: Sign): boolean =>
    of !== 'kernel' &&
    arms.some((arm) => arm === armsAround(file, at)[0]) &&
    !(include && whole.headers.isOwn(include));
  if (AS_KERNEL.compiles(file, offset) === false || (!isUapi(file) && headerSigns(file).some(includesLibc)))
    return 'user-space';
  const inUserSpace = AS_USER_SPACE.compiles(file, offset);
  // Either arm of a test of the BSDs' macro may be Linux's.
  if (namesTestedBy(file, arms).includes('_KERNEL'))
    return kind === 'kernel' && inUserSpace !== false ? 'unknown' : kind;
  return inUserSpace === false ? 'kernel' : kind;
}
