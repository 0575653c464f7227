/** What a fix relies on where the new call returns something else than the old one. */
import { callAt, calleeOf } from '../../c/calls.js';
import { callAround } from '../../c/enclosing-code.js';
import { isResultUnused } from '../../c/expressions.js';
import { code } from '../../c/quoting.js';
import type { Macro, Node, SourceFile } from '../../c/source-file.js';
import { placesOf } from '../../c/word-index.js';
import { buildAt } from '../../kernel/build.js';
import { nearbyUsersOf } from '../structs/user-files.js';
import { isAvailable } from './names.js';
import { brokenAs, confirmThat, SHOWN, type Obligation } from './obligation.js';

const MAX_MACRO_DEPTH = 4;

export type Fate = 'unused' | 'used' | 'unseen';

/** What becomes of a call's value. At either end of a macro, that is up to the macro's users. */
export function fateOfResult(call: Node, depth = 0): Fate {
  const macro = call.file.macroAt(call.start);
  if (!macro || !isValueOf(macro, call)) return isResultUnused(call) ? 'unused' : 'used';
  const fates = fatesIn(macro.file, macro, depth);
  if (fates.includes('used')) return 'used';
  return fates.includes('unseen') || !macro.file.path.endsWith('.c') ? 'unseen' : 'unused';
}

/** What becomes of the macro's value wherever a file names it. */
function fatesIn(file: SourceFile, { name, parameters }: Macro, depth = 0): Fate[] {
  return placesOf(file, name).map((start): Fate => {
    const around = file.macroAt(start);
    if (start === around?.nameStart || (file.directiveAt(start) && !around)) return 'unused';
    const span = parameters ? callAt(file, start, name) : { start, end: start + name.length };
    const use = span && file.nodeCovering(span);
    const isPlain = use?.start === start && !use.parent?.hasError && depth < MAX_MACRO_DEPTH;
    return isPlain && callAround(file.code, start)?.callee !== 'TP_fast_assign'
      ? fateOfResult(use, depth + 1)
      : 'unseen';
  });
}

function isValueOf({ file, body }: Macro, call: Node): boolean {
  const before = file.code.slice(body.start, call.start);
  const after = file.code.slice(call.end, body.end);
  if (/^[\s(]*\{[^]*;\s*$|^\(\s*\{\s*$/.test(before) && /^\s*;\s*\}\s*\)$/.test(after))
    return before.startsWith('(');
  return (
    (/^[\s(]*$/.test(before) && /^[\s)]*(?:;|$)/.test(after)) ||
    (/;\s*$/.test(before) && /^[\s;]*$/.test(after))
  );
}

/** Nothing needs the value of the old call, and the kernel lets that of `strscpy()` go. */
export function resultIsIgnored(call: Node, fate: Fate): Obligation[] {
  const isUnused: Obligation = (context) => {
    const macro = call.file.macroAt(call.start);
    if (fate === 'unused') return SHOWN;
    if (!macro) return brokenAs('its value is used');
    const { files, gap } = nearbyUsersOf(context);
    const fates = files.flatMap((file) => fatesIn(file, macro));
    // A length in place of a length still compiles. In place of a pointer it may not.
    const mayBreak = calleeOf(call) !== 'strlcpy' && (gap !== undefined || fates.includes('unseen'));
    return fates.includes('used') || mayBreak
      ? brokenAs(`a user of ${code(macro.name)} may need its value, which changes`)
      : confirmThat(`no user of ${code(macro.name)} needs its value, which changes`);
  };
  // Before that only some kernels insist on the result.
  const mayBeIgnored: Obligation = (context) =>
    buildAt(context, call.start).has('unchecked-strscpy')
      ? isAvailable('unchecked-strscpy', call.start, 'a `strscpy()` whose result may be ignored')(context)
      : confirmThat(
          'your kernel lets the result of `strscpy()` be ignored, as it was `__must_check` before Linux 4.16',
        );
  return [isUnused, mayBeIgnored];
}
