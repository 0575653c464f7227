import { runTimeValueIn, type Bindings, type RunTimeValue } from '../../analysis/values/constness.js';
import { callAt, findCalls } from '../../c/calls.js';
import { trimSpan } from '../../c/lexical.js';
import type { Macro, Node } from '../../c/source-file.js';
import type { Span } from '../../c/text.js';
import { typesOf } from '../../c/type-resolver.js';
import { placesOf } from '../../c/word-index.js';
import { deprecatedLink } from '../../kernel/links.js';
import type { Report, Rule, RuleContext } from '../rule.js';
import { automaticArrays, type ArrayDeclarator } from './array-declarators.js';

const BITMAP_MACROS = new Set(['DECLARE_BITMAP']);
export const vla: Rule = {
  id: 'vla',
  severity: 'error',
  summary: 'A stack array whose length is a run-time value',
  link: deprecatedLink('variable-length-arrays-vlas'),
  kernelOnly: true,
  check(context) {
    const { file } = context;
    const arrays = file.text.includes('[') ? automaticArrays(file) : [];
    return [...arrays.flatMap((array) => checkArray(context, array)), ...checkBitmaps(context)];
  },
};

function checkArray(context: RuleContext, array: ArrayDeclarator): Report[] {
  const macro = context.file.macroAt(array.start);
  const isTouched = context.mayBeTouched(array);
  const value = isTouched ? firstRunTimeValue(context, array.lengths) : undefined;
  if (value) return [report(array, `\`${array.name}\` is`, value)];
  return macro?.parameters ? checkExpansions(context, macro, array) : [];
}

/** A length that is a macro's parameter can be judged only where the macro is used. */
function checkExpansions(context: RuleContext, macro: Macro, array: ArrayDeclarator): Report[] {
  const { file } = context;
  const words = new Set(array.lengths.flatMap((length) => file.codeOf(length).match(/\w+/g) ?? []));
  const parameters = macro.parameters ?? [];
  if (!parameters.some((parameter) => words.has(parameter))) return [];
  return placesOf(file, macro.name).flatMap((start) => {
    const call = callAt(file, start, macro.name);
    if (!call || !isInBody(context, call) || !context.mayBeTouched(call)) return [];
    const valueOf = (index: number): RunTimeValue | undefined =>
      firstRunTimeValue(context, call.args.slice(index, index + 1));
    const bindings: Bindings = new Map(
      parameters.map((name, index) => [name, (words.has(name) && valueOf(index)) || 'unknown']),
    );
    const value =
      [...bindings.values()].some((bound) => bound !== 'unknown') &&
      firstRunTimeValue(context, array.lengths, file.parseExpression(call), bindings);
    return value ? [report(call, `\`${macro.name}()\` declares`, value)] : [];
  });
}

function checkBitmaps(context: RuleContext): Report[] {
  return findCalls(context.file, BITMAP_MACROS).flatMap((call) => {
    if (!isInBody(context, call) || !context.mayBeTouched(call)) return [];
    const value = firstRunTimeValue(context, call.args.slice(1));
    return value ? [report(call, `\`${call.name}()\` declares`, value)] : [];
  });
}

function isInBody({ file }: RuleContext, { start }: Span): boolean {
  return file.directiveAt(start) !== undefined || start > (file.itemAt(start)?.bodyStart ?? Infinity);
}

function firstRunTimeValue(
  context: RuleContext,
  lengths: readonly Span[],
  site?: Node,
  bindings?: Bindings,
): RunTimeValue | undefined {
  const { file } = context;
  for (const length of lengths) {
    if (/^[\s\d+*-]*$/.test(file.codeOf(length))) continue;
    const expression = file.parseExpression(trimSpan(file.code, length));
    const value = expression && runTimeValueIn(expression, typesOf(context), site, bindings);
    if (value) return value;
  }
  return undefined;
}

function report({ start, end }: Span, subject: string, { code, isConst }: RunTimeValue): Report {
  const quoted = `\`${code.replaceAll('`', "'")}\``;
  const message = isConst
    ? `${subject} a variable-length array, because in C a \`const\` variable such as ${quoted} is not a constant. ` +
      `The kernel builds with \`-Wvla\`, which rejects it. Make ${quoted} a macro or an enumerator.`
    : `${subject} a variable-length array, because ${quoted} is known only at run time. A large value overruns the ` +
      'small kernel stack. Use a fixed maximum and check the length against it, or allocate the array with `kmalloc_array()`.';
  return { start, end, message };
}
