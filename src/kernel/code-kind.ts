/** What a file is built as, by the evidence in it, in its own headers and in the makefiles above it. */

import { includersOf } from '../c/includes.js';
import { pathsAbove } from '../c/paths.js';
import type { RepoReader } from '../c/reader.js';
import { readSources } from '../c/source-cache.js';
import type { SourceFile } from '../c/source-file.js';
import { evidenceFor, isOfPortableLibrary, isStrong, testsSide, type Evidence } from './evidence.js';
import { FEATURE_PROBE, isUapi, NESTED_USER_SPACE, STANDS_ALONE, TOP_USER_SPACE } from './folders.js';
import { buildersOf } from './kbuild.js';
import { AS_KERNEL } from './platforms.js';
import { BSD_MAKEFILE, GENERATED, isTypeDump, mayNotBeKernel, signsIn, type Sign } from './signs.js';
import type { Kernels } from './target.js';

export type CodeKind =
  | 'kernel'
  /** Built into the kernel and elsewhere too, so it can use neither side's helpers. */
  | 'shared'
  | 'unknown'
  /** Also what is linked without the kernel's library, such as a boot stub. */
  | 'user-space'
  | 'other-kernel'
  | 'generated';

/** The kind of most files that are not kernel code. It reads no other file, and spares the rules their work. */
export function evidentKind(file: SourceFile): CodeKind | undefined {
  const { path, text } = file;
  if (GENERATED.test(path) || isTypeDump(file)) return 'generated';
  if (!/\.[ch]$/.test(path)) return BSD_MAKEFILE.test(text) ? 'other-kernel' : 'unknown';
  if (STANDS_ALONE.test(path) || FEATURE_PROBE.test(path)) return 'user-space';
  if (!TOP_USER_SPACE.test(path) && !mayNotBeKernel(file)) return undefined;
  const signs = signsIn(file);
  if (signs.some(({ of }) => of !== 'user-space') || isUapi(file)) return undefined;
  // A port of another system's code may bring its own <sys/types.h>.
  const usesLibc = signs.some(
    ({ include, offset }) => !include?.name.includes('/') && AS_KERNEL.compiles(file, offset),
  );
  return usesLibc || TOP_USER_SPACE.test(path) ? 'user-space' : undefined;
}

export function kindOfCode(file: SourceFile, kernels: Kernels): CodeKind {
  const kind = kindByItself(file, kernels);
  if (kind === 'kernel' || kind === 'other-kernel' || evidentKind(file)) return kind;
  // What a header's own headers hold for other builds says less than who includes it.
  const isOpen =
    kind === 'unknown' || (kind === 'shared' && file.path.endsWith('.h') && signsIn(file).length === 0);
  const settled = (isOpen && kindOfIncluders(file, kernels)) || kind;
  return settled === 'unknown' && NESTED_USER_SPACE.test(file.path) ? 'user-space' : settled;
}

function kindByItself(file: SourceFile, kernels: Kernels): CodeKind {
  const evident = evidentKind(file);
  if (evident) return evident;
  const { path, text } = file;
  const isTree = kernels.treeVersion !== undefined;
  const isByDefault = isTree && !TOP_USER_SPACE.test(path) && !NESTED_USER_SPACE.test(path);
  if (isUapi(file) && isTree && !TOP_USER_SPACE.test(path)) return 'kernel';
  if (isByDefault && !mayNotBeKernel(file) && signsIn(file).some(isStrong)) return 'kernel';

  const evidence = evidenceFor(file, kernels);
  const signsOf = (kind: Sign['of']): Evidence[] => evidence.filter(({ of }) => of === kind);
  // What cannot be avoided in a kernel build rules that out, and the other way round.
  if (signsOf('other-kernel').some(({ inKernel }) => inKernel)) return 'other-kernel';
  if (signsOf('user-space').some(({ inKernel }) => inKernel)) return 'user-space';
  if (isByDefault) return 'kernel';
  // The kernel's tools have headers of their own under the kernel's names.
  if (isTree && TOP_USER_SPACE.test(path)) {
    return text.includes('MODULE_LICENSE') && buildersOf(path, kernels.repository).kernel
      ? 'kernel'
      : 'user-space';
  }
  if (isBesideBsdMakefile(path, kernels.repository)) return 'other-kernel';
  // The file itself picks between two kernels.
  if (signsOf('other-kernel').some(({ isInFile }) => isInFile)) return 'shared';
  if (signsOf('kernel').some(({ inUserSpace }) => inUserSpace)) return 'kernel';

  const libc = signsOf('user-space').filter(({ inUserSpace }) => inUserSpace !== false);
  const linux = signsOf('kernel').filter(({ inKernel }) => inKernel !== false);
  const builders = path.endsWith('.c') ? buildersOf(path, kernels.repository) : undefined;
  const mayNeedLinux = linux.some(({ inUserSpace }) => inUserSpace !== false);
  if (builders?.kernel) {
    if (builders.byHand || libc.some(({ isInFile }) => isInFile || testsSide(file) || builders.other))
      return 'shared';
    return !mayNeedLinux && isOfPortableLibrary(file, kernels) ? 'unknown' : 'kernel';
  }
  if (libc.length > 0) {
    if (builders?.other) return 'user-space';
    if (libc.some(({ inKernel, inUserSpace }) => inKernel === false && inUserSpace)) return 'shared';
    // Options that are not known choose between the two.
    return linux.length > 0 || libc.every(({ inKernel }) => inKernel === false) ? 'unknown' : 'user-space';
  }
  return mayNeedLinux && signsOf('other-kernel').length === 0 ? 'kernel' : 'unknown';
}

function isBesideBsdMakefile(path: string, repository: RepoReader): boolean {
  const [makefile] = readSources(repository, pathsAbove(path, ['Makefile']).slice(0, 1));
  return makefile !== undefined && BSD_MAKEFILE.test(makefile.text) && !buildersOf(path, repository).kernel;
}

/** A header that shows nothing by itself is what the files beside it that include it are. */
function kindOfIncluders(file: SourceFile, kernels: Kernels): CodeKind | undefined {
  const kinds = new Set(
    includersOf(file, kernels.repository).map((includer) => kindByItself(includer, kernels)),
  );
  const [only] = kinds;
  // These are the marks of an interface, whose users in other folders are out of sight.
  const isInterface = /\b(?:_IO[RW]*|__[us](?:8|16|32|64))\b/.test(file.code);
  if (only === 'kernel' && kinds.size === 1 && isInterface) return 'unknown';
  if (!only)
    return file.path.endsWith('.h') && buildersOf(file.path, kernels.repository).kernel
      ? 'kernel'
      : undefined;
  if (kinds.size === 1) return only;
  kinds.delete('unknown');
  return kinds.has('shared') || (kinds.has('kernel') && kinds.size > 1) ? 'shared' : 'unknown';
}

export function mayBeKernel(kind: CodeKind | undefined): boolean {
  return kind === undefined || kind === 'kernel' || kind === 'shared' || kind === 'unknown';
}
