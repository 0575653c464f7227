/** What the statements around a copy do to its buffers. */
import { argumentsOf, calleeOf } from '../../c/calls.js';
import { isSameExpression, literalValue, withoutCasts } from '../../c/expressions.js';
import { squeeze } from '../../c/lexical.js';
import type { Node } from '../../c/source-file.js';
import type { Splice } from '../../c/text.js';
import type { Types } from '../../c/type-resolver.js';
import { ZEROING_ALLOCATOR } from '../../kernel/allocators.js';
import { PURE_CALLS } from '../../kernel/known-names.js';
import { amountOf, isConstant, valueOf } from './amounts.js';
import type { Copy } from './copy.js';
import { codeBefore, valueGivenBy } from './earlier-code.js';
import { isStringByItself } from './literals.js';
import { operandOf, type Operand } from './operands.js';

/** How many statements away a terminator is looked for. */
const TERMINATOR_REACH = 4;

const PATH = /^(\w+)((?:->|\.)\w+)?$/;
const TERMINATES = /^(?:s(?:c?n)?printf|str[sl]?cpy|strscpy_pad)$/;

/** `destination[index] = '\0';` */
export interface Terminator {
  readonly index: Node;
  /** Nothing runs between the copy and it. */
  readonly isNext: boolean;
  /** Deletes it, where it has the next line to itself. */
  readonly removal: Splice | undefined;
}

export function terminatorAfter({ node }: Copy, target: Operand): Terminator | undefined {
  const statement = node.parent;
  if (statement?.type !== 'expression_statement') return undefined;
  const { siblings, position } = placeOf(statement);
  for (const [distance, later] of siblings.slice(position + 1, position + 1 + TERMINATOR_REACH).entries()) {
    const index = terminatedIndex(later, target);
    if (!index) continue;
    const between = node.file.codeOf({ start: statement.end, end: later.start });
    const isNext = distance === 0 && !between.includes('#');
    return { index, isNext, removal: isNext ? removalOf(later, statement) : undefined };
  }
  return undefined;
}

/** Whether the destination is shown to hold only zeros, which makes padding needless. */
export function isFreshlyZeroed({ node, types }: Copy, target: Operand): boolean {
  const path = PATH.exec(squeeze(target.node.text));
  const [, root = '', members = ''] = path ?? [];
  const sharesBytes = target.declaration?.node.ancestor('union_specifier') !== undefined;
  if (!path || target.kind !== 'array' || sharesBytes) return false;

  for (const earlier of codeBefore(node)) {
    if (zeroes(earlier, target.node, root, members)) return true;
    if (!writesOnlyBeside(earlier, root, target.node, types)) return false;
  }
  return false;
}

/** Whether the source is shown to end in a NUL, by what it is or by the call that has just written it. */
export function isTerminated({ node, source, types }: Pick<Copy, 'node' | 'source' | 'types'>): boolean {
  if (isStringByItself(source, types)) return true;
  const buffer = operandOf(source, types).node;
  const [, root = ''] = PATH.exec(squeeze(buffer.text)) ?? [];
  if (root === '') return false;
  for (const earlier of codeBefore(node)) {
    const [statement] = earlier.type === 'expression_statement' ? earlier.children : [];
    const call =
      statement?.operator === '=' && statement.children[0]?.text !== root ? statement.children[1] : statement;
    const [written, second, third] = call ? argumentsOf(call) : [];
    if (
      written &&
      TERMINATES.test(calleeOf(call)) &&
      isSameExpression(operandOf(written, types).node, buffer)
    ) {
      // With a size of zero they write nothing.
      const size = /^sc?nprintf$/.test(calleeOf(call))
        ? second
        : calleeOf(call) === 'sprintf'
          ? undefined
          : third;
      const amount = size && amountOf(size, types);
      return !amount || (isConstant(amount) && valueOf(amount, types) !== 0);
    }
    if (!writesOnlyBeside(earlier, root, buffer, types)) return false;
  }
  return false;
}

function placeOf(statement: Node): { siblings: readonly Node[]; position: number } {
  const isList = /^(?:compound|case)_statement$/.test(statement.parent?.type ?? '');
  const siblings = isList ? (statement.parent?.children ?? []) : [statement];
  return { siblings, position: siblings.indexOf(statement) };
}

function terminatedIndex(statement: Node, target: Operand): Node | undefined {
  const [assignment] = statement.type === 'expression_statement' ? statement.children : [];
  if (assignment?.type !== 'assignment_expression' || assignment.operator !== '=') return undefined;
  const [place, value] = assignment.children.map(withoutCasts);
  const [array, index] = place?.type === 'subscript_expression' ? place.children : [];
  if (!array || !value || !isSameExpression(array, withoutFirstElement(target.node))) return undefined;
  return literalValue(value) === 0 || /^'\\(?:0+|x0+)'$/.test(value.file.slice(value)) ? index : undefined;
}

/** `&text[0]` is `text`, for a pointer too. */
function withoutFirstElement(node: Node): Node {
  return (/^&.*\[0\]$/.test(node.text) ? node.children[0]?.children[0] : undefined) ?? node;
}

function removalOf(terminator: Node, copy: Node): Splice | undefined {
  const { file } = terminator;
  const start = file.lineSpan(file.lineOf(copy.end - 1)).end;
  const { end } = file.lineSpan(file.lineOf(terminator.end - 1));
  const isAlone = start < terminator.start && file.text.slice(start, end).trim() === file.slice(terminator);
  return isAlone ? { start, end, text: '' } : undefined;
}

function zeroes(statement: Node, array: Node, root: string, members: string): boolean {
  const text = squeeze(statement.text);
  const object = members.startsWith('->')
    ? { address: root, value: `*${root}` }
    : { address: `&${root}`, value: root };
  const whole = root + members;
  if (text === `memset(${whole},0,sizeof(${whole}));`) return true;
  if (text === `memset(${object.address},0,sizeof(${object.value}));`) return true;

  const value = valueGivenBy(statement, array.children[0] ?? array);
  if (!value) return false;
  if (members.startsWith('->')) return ZEROING_ALLOCATOR.test(squeeze(withoutCasts(value).text));
  return /^(?:\{0?\}|"")$/.test(value.file.slice(value).replace(/(?<!") /g, ''));
}

/** Whether all that the code writes is a plain variable or another member. Any pointer may be an alias. */
function writesOnlyBeside(code: Node, root: string, buffer: Node, types: Types): boolean {
  // A name that is not declared may be a macro for the buffer.
  const isOther = (place: Node): boolean =>
    !isSameExpression(place, buffer) && [place, buffer].every((one) => types.declarationOf(one));
  const isSibling = (place: Node | undefined): boolean => {
    const [, holder, member] = PATH.exec(squeeze(place?.text ?? '')) ?? [];
    return holder === root && member !== undefined && place !== undefined && isOther(place);
  };
  return code.descendants().every((node) => {
    const [first] = node.children;
    if (/^(?:assignment|update)_expression$/.test(node.type))
      return first?.type === 'identifier' ? first.text !== root && isOther(first) : isSibling(first);
    if (node.type === 'identifier')
      return (
        node.parent?.type !== 'expression_statement' && (node.field !== 'declarator' || node.text !== root)
      );
    if (node.type !== 'call_expression') return !/^(?:gnu_asm|while_statement)/.test(node.type);
    const isCopy = /^str[nsl]?cpy(?:_pad)?$/.test(calleeOf(node)) && isSibling(argumentsOf(node)[0]);
    return isCopy || /^(?:un)?likely$/.test(calleeOf(node)) || PURE_CALLS.test(calleeOf(node));
  });
}
