import { bracketedList, skipSpace } from '../../c/lexical.js';
import { code } from '../../c/quoting.js';
import { placesOf } from '../../c/word-index.js';
import { buildAt } from '../../kernel/build.js';
import type { Report, RuleContext } from '../rule.js';

const MACRO = 'uninitialized_var';
const PROBLEM = '`uninitialized_var()` hides real bugs along with the warning, and Linux 5.9 removed it.';

/** It stands where a declarator does, so it is not found as a call. */
export function checkUninitializedVar(context: RuleContext): Report[] {
  const { file } = context;
  return placesOf(file, MACRO).flatMap((start): Report[] => {
    const open = skipSpace(file.code, start + MACRO.length);
    const directive = file.directiveAt(start);
    if (file.code[open] !== '(' || (directive && start < (file.macroAt(start)?.body.start ?? Infinity)))
      return [];
    const list = bracketedList(file.code, open, (directive ?? file.itemAt(start))?.end);
    const [variable, ...others] = list?.elements ?? [];
    if (!list || !variable || !context.mayBeTouched({ start, end: list.end })) return [];

    const span = { start, end: list.end };
    const name = file.oneLine(variable);
    const isPlain = others.length === 0 && /^\w+$/.test(name) && file.commentsIn(span).length === 0;
    const splices = [{ ...span, text: name }];
    // Where the macro still exists, taking it away may bring back the warning that it silenced.
    const caveat = buildAt(context, start).isGoneEverywhere(MACRO)
      ? undefined
      : `Confirm that ${code(name)} is set on every path that reads it.`;
    const fix = { splices, relies: [], caveat };
    const message = `${PROBLEM} Declare ${code(name)} plainly, and give it a value if some path needs one.`;
    return [{ ...span, message, retired: MACRO, fix: isPlain ? fix : undefined }];
  });
}
