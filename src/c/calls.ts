import { bracketedList, isMemberName, skipSpaceBack, tokenBefore } from './lexical.js';
import type { Node, SourceFile } from './source-file.js';
import type { Span } from './text.js';
import { TYPE_KEYWORDS } from './vocabulary.js';
import { placesOfAny, type Names } from './word-index.js';

/** From the first letter of the name to the closing parenthesis. */
export interface Call extends Span {
  readonly name: string;
  /** The offset of the opening parenthesis. */
  readonly open: number;
  readonly args: readonly Span[];
}

/**
 * The calls of the named functions, in `#define` bodies too, found without parsing. Their declarations and
 * definitions are left out, and so are members of the same name. Pass the same `names` object each time.
 */
export function findCalls(file: SourceFile, names: Names): Call[] {
  return placesOfAny(file, names).flatMap(({ name, start }) => callAt(file, start, name) ?? []);
}

/** The call whose name stands at `start`, if that is one. */
export function callAt(file: SourceFile, start: number, name: string): Call | undefined {
  const { code } = file;
  let open = start + name.length;
  while (code.charCodeAt(open) <= 32) open++;
  if (code[open] !== '(' || isMemberName(code, start)) return undefined;

  const directive = file.directiveAt(start);
  if (directive && start < (file.macroAt(start)?.body.start ?? Infinity)) return undefined;
  const list = bracketedList(code, open, (directive ?? file.itemAt(start))?.end);
  if (!list) return undefined;
  const call = { name, start, open, end: list.end, args: list.elements };
  return isDeclared(file, call) ? undefined : call;
}

/** The call's `call_expression` within its function. Undefined where the parser stumbled on it. */
export function callNode(file: SourceFile, call: Call): Node | undefined {
  const node = file.nodeCovering(call);
  const isWhole = node?.type === 'call_expression' && node.start === call.start && node.end === call.end;
  return isWhole && !node.hasError ? node : undefined;
}

/** The argument nodes of a `call_expression`. */
export function argumentsOf(call: Node): readonly Node[] {
  return call.child('arguments')?.children ?? [];
}

/** The name that a `call_expression` calls; '' for any other node or callee. */
export function calleeOf(node: Node | undefined): string {
  const callee = node?.type === 'call_expression' ? node.child('function') : undefined;
  return callee?.type === 'identifier' ? callee.text : '';
}

function isDeclared(file: SourceFile, call: Call): boolean {
  const { code } = file;
  const before = tokenBefore(code, call.start);
  if (before === '#' && code.startsWith('##', skipSpaceBack(code, call.start) - 2)) return true;
  if (TYPE_KEYWORDS.has(before)) return true;
  if (
    call.args.some((arg) =>
      /^(?:const|struct|unsigned|char|void|size_t)\b[\w\s]*[\s*]\w+$/.test(file.codeOf(arg)),
    )
  ) {
    return true;
  }
  if (file.directiveAt(call.start) || !/^[\w*]/.test(before)) return false;
  const item = file.itemAt(call.start);
  if (!item || call.start > item.bodyStart) return false;
  // At file level a name with a type before it is declared, unless it stands in a value or a macro's argument.
  const head = code.slice(item.start, call.start);
  return !/[={]/.test(head) && head.split('(').length === head.split(')').length;
}
