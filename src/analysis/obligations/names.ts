/** Each name that a fix writes or replaces means the kernel's thing at that place. */

import type { Declaration } from '../../c/declarations.js';
import { isMemberName, isWordCode, tokenAfter } from '../../c/lexical.js';
import { mask } from '../../c/mask.js';
import { oncePerName } from '../../c/once.js';
import { code } from '../../c/quoting.js';
import type { SourceFile } from '../../c/source-file.js';
import { symbolsOf } from '../../c/symbols.js';
import type { Splice } from '../../c/text.js';
import { placesOf } from '../../c/word-index.js';
import { ALLOCATORS } from '../../kernel/allocators.js';
import { buildAt } from '../../kernel/build.js';
import { EXPANDS_TO } from '../../kernel/expansions.js';
import { helperNamed, HELPERS } from '../../kernel/helpers.js';
import { ownHeadersOf } from '../../kernel/own-headers.js';
import { nearbyUsersOf } from '../structs/user-files.js';
import { brokenAs, confirmThat, SHOWN, type Obligation } from './obligation.js';

export interface ChangedName {
  readonly name: string;
  readonly offset: number;
  /** How many more times the fix has it than the old code. */
  readonly gain: number;
}

/** Read off the fix itself, so that no rule can forget one. */
export function namesChangedBy(file: SourceFile, splices: readonly Splice[]): ChangedName[] {
  const names = new Map<string, ChangedName>();
  // A variable that goes and a call that comes are two changes, even under one name.
  const count = (text: string, next: string, offset: number, step: number): void => {
    for (const { 0: key, 1: name = '' } of `${text}${next === '(' ? next : ''}`
      .replace(/\s+\(/g, '(')
      .matchAll(/(\w+)\(?/g)) {
      const known = names.get(key);
      names.set(key, { name, offset: known?.offset ?? offset, gain: (known?.gain ?? 0) + step });
    }
  };

  for (const { start, end, text } of splices.map((splice) => inWholeWords(splice, file))) {
    const next = tokenAfter(file.code, end);
    count(mask(text).bytes.toString('latin1'), next, start, 1);
    count(file.code.slice(start, end), next, start, -1);
  }
  return [...names.values()].filter(({ gain }) => gain !== 0);
}

/** A splice may keep a part of a word, as where `size` becomes `size_add`. */
export function inWholeWords(splice: Splice, { code }: SourceFile): Splice {
  let { start, end } = splice;
  while (isWordCode(code.charCodeAt(start - 1))) start--;
  while (isWordCode(code.charCodeAt(end))) end++;
  return { start, end, text: code.slice(start, splice.start) + splice.text + code.slice(splice.end, end) };
}

export function namesAreTheKernels(changed: readonly ChangedName[]): Obligation[] {
  return changed.flatMap(({ name, offset, gain }) => {
    if (!HELPERS.has(name) && !(gain < 0 && ALLOCATORS.has(name))) return [];
    const names = gain < 0 ? [name] : [name, ...(EXPANDS_TO[name] ?? [])];
    const meanings = names.flatMap((one) => [isNotHidden(one, offset), isNotRedefined(one, offset)]);
    return gain < 0 ? meanings : [isAvailable(name, offset), isInSideBuilds(name, offset), ...meanings];
  });
}

/** Also for what no name shows, such as `unchecked-strscpy`. `subject` is how a caveat speaks of it. */
export function isAvailable(helper: string, offset: number, subject = code(helper)): Obligation {
  return (context) => {
    const build = buildAt(context, offset);
    // User-space code may have a macro of its own for the mark.
    if (!build.has(helper)) {
      const isOwnMark =
        helper === 'fallthrough' && placesOf(context.file, helper).length > 0 && build.kind !== 'kernel';
      return isOwnMark ? SHOWN : brokenAs(`${subject} is not there in every build of this code`);
    }
    if (build.kind === 'unknown')
      return confirmThat('this file is built into the Linux kernel, as nothing was found that shows it');
    const shim = [helper, ...(EXPANDS_TO[helper] ?? [])].find(
      (name) => HELPERS.has(name) && build.hasDoubtfulShim(name),
    );
    if (shim)
      return confirmThat(
        `the driver's own ${shim === helper ? subject : code(shim)}, where that is in force, does what the kernel's does`,
      );
    const tested = build.doubtAbout(helper);
    if (!tested) return SHOWN;
    return confirmThat(
      `this code need not build before Linux ${helperNamed(helper).since}, which brought ${subject}: ` +
        `${code(tested.path)} ${tested.guessedFrom ?? `still tests for ${tested.version}`}. Setting \`kernel:\` in \`.github/allocfix.yml\` settles it`,
    );
  };
}

function isInSideBuilds(helper: string, offset: number): Obligation {
  return (context) => {
    const builder = buildAt(context, offset).sideBuildDoubting(helper);
    return builder === undefined
      ? SHOWN
      : confirmThat(
          `${code(helper)} is there too where ${code(builder)} compiles this code outside the kernel`,
        );
  };
}

/** A helper is only ever called, so any other use of its name nearby may be that of a variable. */
function isNotHidden(name: string, offset: number): Obligation {
  return (context) => {
    const { file, kernels } = context;
    // A macro's body is expanded wherever the macro is used.
    const scope = file.directiveAt(offset) ? { start: 0, end: file.code.length } : file.itemAt(offset);
    const isInScope = (holder: SourceFile, at: number): boolean => {
      const macro = holder.macroAt(at);
      if (
        holder === file &&
        scope &&
        scope.start <= at &&
        at < scope.end &&
        (macro ? at > macro.nameStart : !file.directiveAt(at))
      )
        return true;
      // A macro may declare it, unless it only gives the helper another name.
      const isInBody = macro !== undefined && at >= macro.body.start && holder.codeOf(macro.body) !== name;
      return isInBody && placesOf(file, macro.name, scope).length > 0;
    };
    const isHidden = ownHeadersOf(file, kernels).files.some((holder) => {
      const uses = otherUsesOf(holder, name);
      const isVariable = ({ type }: Declaration): boolean => type.kind !== 'function';
      return (
        uses.some((at) => isInScope(holder, at)) ||
        (uses.length > 0 && symbolsOf(holder).declarations(name).some(isVariable))
      );
    });
    const users =
      file.directiveAt(offset) && file.path.endsWith('.h') ? nearbyUsersOf(context).files.slice(1) : [];
    const macroName = file.macroAt(offset)?.name ?? '';
    const mayExpand = (user: SourceFile): boolean =>
      placesOf(user, macroName).length > 0 || placesOf(file, macroName).length > 1;
    const isHiddenInUser = users
      .filter(mayExpand)
      .some((user) => otherUsesOf(user, name).some((at) => !user.directiveAt(at)));
    return isHidden || isHiddenInUser ? brokenAs(`something else is named ${code(name)} here`) : SHOWN;
  };
}

const otherUsesOf = oncePerName((file: SourceFile, name) =>
  placesOf(file, name).filter((at) => {
    const next = tokenAfter(file.code, at + name.length);
    return !isMemberName(file.code, at) && (name === 'fallthrough' ? /^[=,[]$/.test(next) : next !== '(');
  }),
);

function isNotRedefined(name: string, offset: number): Obligation {
  return (context) => {
    const definition = buildAt(context, offset).redefinitionOf(name);
    return definition
      ? brokenAs(`${code(definition.file.path)} gives ${code(name)} a meaning of its own`)
      : SHOWN;
  };
}
