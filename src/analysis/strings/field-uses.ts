/** Whether an array holds a C string or is a fixed-width field, by what the file does with it. */
import { callAround, chainStart } from '../../c/enclosing-code.js';
import { isMemberName, squeeze } from '../../c/lexical.js';
import { placesOf } from '../../c/word-index.js';
import { amountOf, difference, sizeOf } from './amounts.js';
import type { Copy } from './copy.js';
import type { Operand } from './operands.js';

const READS_TO_TERMINATOR =
  /^(?:str(?:len|(?:case)?cmp|r?chr|str|l?cat|[ls]?cpy|scpy_pad)|kstrdup|sysfs_streq|s?n?printf)$/;
const READS_A_WIDTH = /^(?:memcmp|strnlen|strn(?:case)?cmp|kstrndup|kmemdup_nul)$/;
const PRINTS = /print|^(?:pr|dev|netdev)_|^sysfs_emit/;

/** True where the code allows for a text that fills the array, and nothing in sight needs a terminator. */
export function isFixedWidth(copy: Copy, target: Operand): boolean {
  const { types, node, source } = copy;
  const { file } = node;
  const size = sizeOf(target, types);
  const isSize = (span: { start: number; end: number } | undefined): boolean => {
    const expression = span && file.parseExpression(span);
    return expression !== undefined && difference(amountOf(expression, types), size, types) === 0;
  };
  const name = /\w+$/.exec(target.node.text.replace(/(?:\[[^\]]*\])+$/, ''))?.[0];
  const scope = file.itemAt(node.start);
  if (name === undefined || !scope) return false;

  const lengthTests = file.code
    .slice(scope.start, node.start)
    .matchAll(/\bstrlen\(([^()]*)\)\s*(?:>|<=)\s*(\w+(?:\([^()]*\))?)(?=\s*[)|&])/dg);
  let isFilled = [...lengthTests].some(({ 1: measured = '', indices }) => {
    const [start = 0, end = 0] = indices?.[2] ?? [];
    return (
      squeeze(measured) === squeeze(source.text) &&
      isSize({ start: scope.start + start, end: scope.start + end })
    );
  });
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
