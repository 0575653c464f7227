/** Accesses to a `__counted_by` array at which its counter does not yet cover the element. */
import { allocationsIn } from '../../analysis/allocations/calls.js';
import type { FileContext } from '../../analysis/context.js';
import { usesOf } from '../../analysis/values/uses.js';
import { argumentsOf, calleeOf, callNode } from '../../c/calls.js';
import { assignedTo, isSameExpression, literalValue, withoutParentheses } from '../../c/expressions.js';
import { squeeze, wordsIn } from '../../c/lexical.js';
import type { Node, SourceFile } from '../../c/source-file.js';
import type { Span } from '../../c/text.js';
import { typesOf } from '../../c/type-resolver.js';
import { placesOf } from '../../c/word-index.js';

export interface EarlyAccess {
  /** `p->items[i]`, or the call that fills the array. */
  readonly access: Node;
  readonly array: CountedArray;
  /** Undefined where the access is at the counter's own index. */
  readonly allocation: Node | undefined;
  /** The assignments to the counter that come too late. */
  readonly writes: readonly Node[];
}

export interface CountedArray {
  readonly declaration: Node;
  /** `p->items` and `p->count`, as they are written here. */
  readonly name: string;
  readonly counter: string;
  readonly isNativeOrder: boolean;
}

const COPY = '(?:mem(?:cpy|move|set)|memcpy_fromio|str[sn]?cpy(?:_pad)?|copy_from_user)';
const COPIES = new RegExp(`^${COPY}$`);
const ASSIGNED = /\b(\w+)\s*=\s*(?:\([^()]*\)\s*)?$/;
/** After a pointer's name: a member that is indexed, or that a copy fills. */
const ACCESS = new RegExp(String.raw`->[\w.]+\s*(?:\[|,(?<=\b${COPY}\s*\([^;]{0,300}))`, 'y');
/** `[p->count]` behind `p->items`. It starts at the bracket, which is quick to find. */
const APPEND = /\[(\w+(?:(?:->|\.)\w+)*(?:->|\.))(\w+)\](?<=(\1\w+\[\1\2\]))/g;

/** @param isWanted Asked of each function before it is parsed. */
export function earlyAccesses(context: FileContext, isWanted: (span: Span) => boolean): EarlyAccess[] {
  const { file } = context;
  const restOfFunction = (start: number): Span => {
    const item = file.itemAt(start);
    return { start, end: item?.kind === 'function' && isWanted(item) ? item.end : start };
  };
  const afterAllocations = allocationsIn(context).flatMap(({ call, sizeAt, takesCount }) => {
    const size = file.codeOf(call.args[sizeAt] ?? call);
    const hasTail = !takesCount && !/^sizeof\s*\([^()]*\)$/.test(size) && !/realloc|dup/.test(call.name);
    const pointer = hasTail && ASSIGNED.exec(file.code.slice(Math.max(0, call.start - 120), call.start))?.[1];
    const node = pointer && mayAccess(file, pointer, restOfFunction(call.start)) && callNode(file, call);
    return node ? afterAllocation(context, node) : [];
  });
  const appends = [...(file.text.includes('[') ? file.code.matchAll(APPEND) : [])].flatMap(
    ({ index: open, 0: subscript, 2: counter, 3: text = '' }) => {
      const index = open + subscript.length - text.length;
      const node =
        new RegExp(`\\b${counter}\\s*\\+[+=]|\\+\\+[\\w.>-]*\\b${counter}\\b`).test(
          file.codeOf(restOfFunction(index)),
        ) && file.nodeCovering({ start: index, end: index + text.length });
      return node ? atTheCounter(context, node) : [];
    },
  );
  const isRepeat = ({ access, array }: EarlyAccess): boolean =>
    [...afterAllocations, ...appends].some(
      (other) =>
        other.array.name === array.name &&
        other.access.start < access.start &&
        file.itemAt(other.access.start) === file.itemAt(access.start),
    ) || afterAllocations.some((other) => other.access === access);
  return [...afterAllocations, ...appends.filter((one) => !isRepeat(one))];
}

function mayAccess(file: SourceFile, pointer: string, within: Span): boolean {
  return placesOf(file, pointer, within).some((at) => {
    ACCESS.lastIndex = at + pointer.length;
    return ACCESS.test(file.code);
  });
}

/** `p->items[p->count] = …; p->count++;` is one past the end whatever the count. */
function atTheCounter(context: FileContext, access: Node): EarlyAccess[] {
  const [field, index] = access.type === 'subscript_expression' ? access.children : [];
  const array =
    field && accessOf(field) === access && !isAddressOnly(access) ? countedArray(context, field) : undefined;
  return array && squeeze(index?.text ?? '') === array.counter
    ? [{ access, array, allocation: undefined, writes: [] }]
    : [];
}

function afterAllocation(context: FileContext, allocation: Node): EarlyAccess[] {
  const pointer = assignedTo(allocation);
  const body = allocation.ancestor('function_definition');
  if (!pointer || !body) return [];
  const later = mentionsOf(pointer, body, { start: allocation.end, end: body.end });
  const owner = `${squeeze(pointer.text)}->`;
  const fields = later.filter(
    (node) => node.type === 'field_expression' && squeeze(node.text).startsWith(owner),
  );
  for (const field of fields) {
    const access = accessOf(field);
    const array = access && countedArray(context, field);
    if (!access || !array) continue;

    const counter = fields.find((node) => squeeze(node.text) === array.counter);
    const writes = (counter ? usesOf(counter, context) : []).filter(
      (use) =>
        use.start > allocation.end &&
        use.kind !== 'read' &&
        !(use.kind === 'set' && literalValue(use.value) === 0),
    );
    // Whatever gets the struct, or the part of it that holds the counter, may set that.
    const isHandedOn = later.some(
      (node) =>
        node.end <= access.start &&
        /^(?:identifier|field_expression)$/.test(node.type) &&
        (isSameExpression(node, pointer) || array.counter.startsWith(`${squeeze(node.text)}.`)) &&
        maySetMembers(node),
    );
    if (
      isHandedOn ||
      writes.some(({ start }) => start < (access.ancestor('expression_statement') ?? access).end)
    )
      return [];
    const late = writes.flatMap((use) => (use.kind === 'escape' ? [] : (use.node.parent ?? [])));
    return [{ access, array, allocation, writes: late }];
  }
  return [];
}

/** The nodes within the span that hold the first name in the pointer, in source order. */
function mentionsOf(pointer: Node, body: Node, within: Span): Node[] {
  const name = wordsIn(pointer.text)[0] ?? '';
  const found = new Set<Node>();
  for (const start of placesOf(body.file, name, within)) {
    let node: Node | undefined = body.covering({ start, end: start + name.length });
    for (; node && node.start >= within.start && !found.has(node); node = node.parent) found.add(node);
  }
  return [...found].sort((one, other) => one.start - other.start || other.end - one.end);
}

function maySetMembers(node: Node): boolean {
  const { parent } = node;
  if (!parent || parent.type === 'field_expression' || node.ancestor('sizeof_expression')) return false;
  if (parent.type === 'argument_list')
    return !/^(?:k?v?free\w*|IS_ERR\w*|PTR_ERR|struct_size|flex_array_size|(?:un)?likely|\w*set_drvdata)$/.test(
      calleeOf(parent.parent),
    );
  // A second name for it is as good as a call, but a member that keeps it for later is not.
  if (parent.type === 'assignment_expression' && node.field === 'right')
    return parent.child('left')?.type === 'identifier';
  return !/^(?:unary|binary|parenthesized)_expression$|^return_statement$/.test(parent.type);
}

/** The subscript or the copy through which `p->items` is used, where the compiler checks its bounds. */
function accessOf(field: Node): Node | undefined {
  const { parent } = field;
  if (
    !parent ||
    field.ancestor('sizeof_expression') ||
    /typeof/.test(field.ancestor('call_expression')?.child('function')?.text ?? '')
  )
    return undefined;
  if (parent.type === 'subscript_expression' && parent.children[0] === field) {
    const index = parent.children[1];
    return isAddressOnly(parent) && index && literalValue(index) === 0 ? undefined : parent;
  }
  const call = parent.type === 'argument_list' ? parent.parent : undefined;
  return call && COPIES.test(calleeOf(call)) && argumentsOf(call)[0] === field ? call : undefined;
}

/** C allows the address of the element just past the end. */
function isAddressOnly({ parent }: Node): boolean {
  return parent?.type === 'pointer_expression' && parent.operator === '&';
}

function countedArray(context: FileContext, field: Node): CountedArray | undefined {
  const declaration = typesOf(context).declarationOf(field)?.node;
  const name = squeeze(withoutParentheses(field).text);
  const member = /\w+$/.exec(name)?.[0] ?? '';
  const annotation = new RegExp(
    `\\b${member}\\s*\\[\\s*\\][^;]*?__counted_by(_[bl]e)?\\s*\\(\\s*(\\w+)\\s*\\)`,
  );
  const [, order, counter] = annotation.exec(declaration?.text ?? '') ?? [];
  if (!declaration || counter === undefined) return undefined;
  return { declaration, name, counter: name.replace(/\w+$/, counter), isNativeOrder: order === undefined };
}
