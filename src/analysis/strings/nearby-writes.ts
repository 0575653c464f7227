/** What the statements around a copy do to its destination. */
import { literalValue, withoutCasts, withoutParentheses } from '../../c/expressions.js';
import { squeeze } from '../../c/lexical.js';
import type { Node } from '../../c/source-file.js';
import type { Splice } from '../../c/text.js';
import { ZEROING_ALLOCATOR } from '../../kernel/allocators.js';
import type { Copy } from './copy.js';
import type { Operand } from './operands.js';

/** How many statements away a terminator or a zeroing is looked for. */
const TERMINATOR_REACH = 4;
const ZEROING_REACH = 40;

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
export function isFreshlyZeroed({ node }: Copy, target: Operand): boolean {
  const path = /^(\w+)((?:->|\.)\w+)?$/.exec(squeeze(target.node.text));
  const [whole = '', root = '', members = ''] = path ?? [];
  const sharesBytes = target.declaration?.node.ancestor('union_specifier') !== undefined;
  if (!path || target.kind !== 'array' || sharesBytes) return false;

  let reach = ZEROING_REACH;
  for (let statement = node.parent; statement; statement = statement.parent) {
    if (/^(?:for|while|do|labeled|case)_statement$/.test(statement.type)) return false;
    const { siblings, position } = placeOf(statement);
    for (let at = position - 1; at >= 0; at--) {
      const earlier = siblings[at];
      if (!earlier || reach-- === 0) return false;
      if (node.file.codeOf({ start: earlier.start, end: node.start }).includes('#')) return false;
      if (zeroes(earlier, root, members)) return true;
      if (mayWrite(earlier, root, whole)) return false;
    }
    const condition = statement.parent?.child('condition');
    if (condition && mayWrite(condition, root, whole)) return false;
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
  if (!array || !value || squeeze(withoutParentheses(array).text) !== squeeze(target.node.text))
    return undefined;
  return literalValue(value) === 0 || /^'\\(?:0+|x0+)'$/.test(value.file.slice(value)) ? index : undefined;
}

function removalOf(terminator: Node, copy: Node): Splice | undefined {
  const { file } = terminator;
  const start = file.lineSpan(file.lineOf(copy.end - 1)).end;
  const { end } = file.lineSpan(file.lineOf(terminator.end - 1));
  const isAlone = start < terminator.start && file.text.slice(start, end).trim() === file.slice(terminator);
  return isAlone ? { start, end, text: '' } : undefined;
}

function zeroes(statement: Node, root: string, members: string): boolean {
  const text = squeeze(statement.text);
  const object = members.startsWith('->')
    ? { address: root, value: `*${root}` }
    : { address: `&${root}`, value: root };
  const whole = root + members;
  if (text === `memset(${whole},0,sizeof(${whole}));`) return true;
  if (text === `memset(${object.address},0,sizeof(${object.value}));`) return true;

  const value = valueGivenBy(statement, root);
  if (!value) return false;
  if (members.startsWith('->')) return ZEROING_ALLOCATOR.test(squeeze(withoutCasts(value).text));
  return (
    !/\bstatic\b/.test(statement.text) &&
    /^(?:\{0?\}|"")$/.test(value.file.slice(value).replace(/(?<!") /g, ''))
  );
}

/** The value in `name = value;`, or in a declaration of that name alone. */
function valueGivenBy(statement: Node, name: string): Node | undefined {
  const parts = statement.type === 'declaration' ? statement.childrenIn('declarator') : statement.children;
  const [part, ...others] = parts;
  const isPlain =
    part?.type === 'init_declarator' || (part?.type === 'assignment_expression' && part.operator === '=');
  if (!isPlain || others.length > 0) return undefined;
  const left = part.children[0]?.text ?? '';
  const given = part.type === 'init_declarator' ? /^[\s*]*(\w+)/.exec(left)?.[1] : left;
  return given === name ? part.children[1] : undefined;
}

/** Any mention counts, except of another member and in a test for NULL. So does a label, as a way in. */
function mayWrite(statement: Node, root: string, whole: string): boolean {
  if (statement.descendants().some(({ type }) => type === 'labeled_statement')) return true;
  return [...statement.text.matchAll(/(!\s*)?\b(\w+)((?:\s*(?:->|\.)\s*\w+)?)(\s*[=!]=)?/g)].some(
    ([, not, name, member = '', comparison]) =>
      name === root && (member === '' ? !not && !comparison : root + squeeze(member) === whole),
  );
}
