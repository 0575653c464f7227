/** Whether an array holds a C string or is a fixed-width field, by what the file does with it. */
import { argumentsOf, calleeOf } from '../../c/calls.js';
import { callAround, chainStart } from '../../c/enclosing-code.js';
import { isSameExpression, withoutCasts } from '../../c/expressions.js';
import { isMemberName } from '../../c/lexical.js';
import { once } from '../../c/once.js';
import type { Node } from '../../c/source-file.js';
import { placesOf } from '../../c/word-index.js';
import { COMPARISONS, factsIn } from '../values/facts.js';
import { amountOf, difference, roomAfterLiteral, settled, sizeOf } from './amounts.js';
import type { BoundedCopy } from './copy.js';
import type { Operand } from './operands.js';
import { partsBehind } from './origins.js';

const READS_TO_TERMINATOR =
  /^(?:str(?:len|(?:case)?cmp|r?chr|str|l?cat|[ls]?cpy|scpy_pad)|kstrdup|sysfs_streq|s?n?printf)$/;
const READS_A_WIDTH = /^(?:memcmp|strnlen|strn(?:case)?cmp|kstrndup|kmemdup_nul)$/;
const PRINTS = /print|^(?:pr|dev|netdev)_|^sysfs_emit/;

/** True where the code allows for a text that fills the array, and nothing in sight needs a terminator. */
export function isFixedWidth(copy: BoundedCopy, target: Operand): boolean {
  const { context, types, node, source } = copy;
  const { file } = node;
  const size = sizeOf(target, types);
  const isSize = (span: { start: number; end: number } | undefined): boolean => {
    const expression = span && file.parseExpression(span);
    return expression !== undefined && difference(amountOf(expression, types), size, types) === 0;
  };
  const name = /\w+$/.exec(target.node.text.replace(/(?:\[[^\]]*\])+$/, ''))?.[0];
  const scope = file.itemAt(node.start);
  if (name === undefined || !scope) return false;

  const fills = (text: Node): boolean => roomAfterLiteral({ ...copy, source: text }) === 0;
  let isFilled = admitsFullLength(copy) || partsBehind(source, context).some(fills);
  const isMember = target.declaration?.kind === 'member' || target.node.type === 'field_expression';
  for (const start of placesOf(file, name)) {
    if (isMemberName(file.code, start) !== isMember) continue;
    if (target.declaration?.kind === 'local' && file.itemAt(start) !== scope) continue;
    const use = callAround(file.code, start);
    if (!use || use.start === node.start) continue;
    const named = file.parseExpression({ start: chainStart(file.code, start), end: start + name.length });
    const declared = named && types.declarationOf(named);
    if (declared && target.declaration && declared.node !== target.declaration.node) continue;
    if (PRINTS.test(use.callee) && /%-?\d*\.(?:\*|\d+)s|%\*p[Eh]/.test(file.slice(use))) isFilled = true;
    else if (READS_TO_TERMINATOR.test(use.callee) || PRINTS.test(use.callee)) return false;
    else if (READS_A_WIDTH.test(use.callee)) isFilled ||= use.args.some(isSize);
  }
  return isFilled;
}

/** Whether an earlier test of the source's length draws its line just above a text that fills the bound. */
function admitsFullLength({ context, types, node, source, bound }: BoundedCopy): boolean {
  const holder = node.ancestor('function_definition');
  return (holder ? comparisonsIn(holder) : [])
    .filter((test) => test.end <= node.start)
    .flatMap((test) => factsIn(test, true))
    .some(({ left, operator, right }) => {
      const { base, offset } = settled(amountOf(left, types), context);
      const [measured] = base && /^strn?len$/.test(calleeOf(base)) ? argumentsOf(base) : [];
      if (!right || !measured || !isSameExpression(withoutCasts(measured), withoutCasts(source)))
        return false;
      const above = difference(amountOf(right, types), amountOf(bound, types), types);
      return above === offset + (operator === '<' || operator === '>=' ? 1 : 0);
    });
}

const comparisonsIn = once((code: Node) =>
  code.descendants().filter(({ operator }) => COMPARISONS.includes(operator)),
);
