/** The signs in a file and in its own headers that can be believed. */

import { callAround } from '../c/enclosing-code.js';
import type { Include } from '../c/include-paths.js';
import { includesOf } from '../c/includes.js';
import { occurrences } from '../c/lexical.js';
import { allOf, type Preprocessor, type Truth } from '../c/preprocessor.js';
import type { SourceFile } from '../c/source-file.js';
import { placesOf } from '../c/word-index.js';
import { sourcesBuiltWith } from './kbuild.js';
import { ownHeadersOf, type OwnHeaders } from './own-headers.js';
import { AS_KERNEL, AS_USER_SPACE } from './platforms.js';
import { headerSigns, KERNEL_OR_COMPILER, signsIn, type Sign } from './signs.js';
import type { Kernels } from './target.js';

/** Whether a sign is compiled when the file is built for the kernel, and when for user space. */
export interface Evidence {
  readonly of: Sign['of'];
  readonly inKernel: Truth;
  readonly inUserSpace: Truth;
  readonly isInFile: boolean;
  /** As opposed to an include. */
  readonly isName: boolean;
}

export function evidenceFor(file: SourceFile, kernels: Kernels): Evidence[] {
  const headers = ownHeadersOf(file, kernels);
  const truthOn = (preprocessor: Preprocessor): ((holder: SourceFile, sign: Sign) => Truth) => {
    const reached = headers.reachedBy(preprocessor);
    return (holder, { offset }) =>
      reached.has(holder) && allOf([reached.get(holder), preprocessor.compiles(holder, offset)]);
  };
  const [inKernel, inUserSpace] = [truthOn(AS_KERNEL), truthOn(AS_USER_SPACE)];
  const isStrange = (include: Include): boolean =>
    !include.isQuoted && !KERNEL_OR_COMPILER.test(include.name) && !headers.isOwn(include);
  const hasStrangeHeader = headers.files.some((holder) => includesOf(holder).some(isStrange));
  const evidence = headers.files.flatMap((holder) =>
    (holder === file ? signsIn(file) : headerSigns(holder))
      .filter((sign) => (sign.include ? !headers.isOwn(sign.include) : !isMocked(sign, holder, headers)))
      .filter((sign) => isStrong(sign) || !hasStrangeHeader)
      .map((sign) => ({
        of: sign.of,
        inKernel: inKernel(holder, sign),
        inUserSpace: inUserSpace(holder, sign),
        isInFile: holder === file,
        isName: sign.name !== undefined,
      })),
  );
  const needed = evidence.filter((one) => one.of === 'kernel' && one.inUserSpace !== false);
  // The header that is out of sight may be the mock.
  const mayBeMocked = hasStrangeHeader && needed.length > 0 && needed.every(({ isName }) => isName);
  return mayBeMocked && isOfPortableLibrary(file, kernels)
    ? evidence.filter(({ isName }) => !isName)
    : evidence;
}

/** The repository defines the name, or a macro drops it, as `#define kmalloc(size, flags) malloc(size)` does. */
function isMocked({ name, offset }: Sign, holder: SourceFile, headers: OwnHeaders): boolean {
  if (name === undefined) return false;
  if ([name, 'GFP_KERNEL'].some((one) => headers.macros(one).length > 0)) return true;
  const call = callAround(holder.code, offset);
  if (!call) return false;
  return headers.macros(call.callee).some(({ file, parameters, body }) => {
    const parameter = parameters?.[call.index] ?? '';
    return /^\w+$/.test(parameter) && occurrences(file.code, parameter, body).length === 0;
  });
}

/** These two have namesakes that user space includes now and then. */
export function isStrong({ include }: Sign): boolean {
  return !/^linux\/(?:kernel|string)\.h$/.test(include?.name ?? '');
}

export function testsSide(file: SourceFile): boolean {
  return placesOf(file, '__KERNEL__').length > 0;
}

/** A header for both sides may be a mere interface. Where a module's sources ask, any may be built for both. */
export function isOfPortableLibrary(file: SourceFile, kernels: Kernels): boolean {
  return testsSide(file) || sourcesBuiltWith(file.path, kernels.repository).some(testsSide);
}
