/** What a function does with a variable, or with a member that it spells one way. */
import { passingOf } from '../../c/enclosing-code.js';
import { isSameExpression, withoutParentheses } from '../../c/expressions.js';
import { contains, indexFrom, isMemberName } from '../../c/lexical.js';
import { once, remembered } from '../../c/once.js';
import { localDeclarations } from '../../c/scopes.js';
import type { Node } from '../../c/source-file.js';
import type { Span } from '../../c/text.js';
import { looksLikeLoopMacro } from '../../c/vocabulary.js';
import { placesOf } from '../../c/word-index.js';
import { WRITING_MACROS } from '../../kernel/known-names.js';
import type { FileContext } from '../context.js';
import { macrosBehind, macrosThatName } from './macro-reach.js';

export type Use = Span &
  (
    | { readonly kind: 'read'; readonly node: Node }
    /** `=`, or an initialiser. */
    | { readonly kind: 'set'; readonly node: Node; readonly value: Node }
    /** `+=`, `++` and the like. */
    | { readonly kind: 'update'; readonly node: Node; readonly operator: string }
    /** Anything may happen to it: its address is taken, a macro has it, or the code was not understood. */
    | { readonly kind: 'escape' }
  );

const MAY_WRITE = /(?<![=!<>])=(?!=)|<<=|>>=|\+\+|--|(?<![&\w)]\s*)&(?!&)|\basm\b/;
const LOOPS = ['for_statement', 'while_statement', 'do_statement'];

/** In source order. `place` is a name or a member access within a parsed function; elsewhere there are none. */
export function usesOf(place: Node, context: FileContext): readonly Use[] {
  return remembered(usesByPlace(context), place, () => {
    const definition = place.ancestor('function_definition');
    if (!definition) return [];
    const names = place.descendants().filter(({ type }) => type === 'identifier');
    const key = [
      place.text,
      ...names.map((name) => localDeclarations(name.text, name)[0]?.node.start),
    ].join();
    const byKey = remembered(usesByFunction(context), definition, () => new Map<string, Use[]>());
    return remembered(byKey, key, () => findUses(place, context));
  });
}

const usesByPlace = once<FileContext, Map<Node, Use[]>>(() => new Map());
const usesByFunction = once<FileContext, Map<Node, Map<string, Use[]>>>(() => new Map());

/** The uses that are no mere reads. */
export function writesTo(place: Node, context: FileContext): readonly Use[] {
  return writesAmong(usesOf(place, context));
}

const writesAmong = once((uses: readonly Use[]) => uses.filter(({ kind }) => kind !== 'read'));

/** Where each write takes effect, which for an assignment is after its value is worked out. */
const momentsOf = once((writes: readonly Use[]) =>
  writes
    .map((use): Span => (use.kind === 'set' ? { start: use.value.end, end: use.value.end } : use))
    .sort((one, other) => one.end - other.end),
);

function findUses(place: Node, context: FileContext): Use[] {
  const { file } = place;
  const body = place.ancestor('function_definition')?.child('body');
  const name = /\w+$/.exec(place.text)?.[0];
  if (!body || name === undefined) return [];
  const isName = place.type === 'identifier';
  const declared = isName ? localDeclarations(name, place)[0] : undefined;

  const spelt = placesOf(file, name, body).flatMap((start): Use[] => {
    const span = { start, end: start + name.length };
    if (isName === isMemberName(file.code, start)) return [];
    const word = body.covering(span);
    if (word.start !== start || word.end !== span.end) return [{ ...span, kind: 'escape' }];
    const node = isName ? word : (word.parent ?? word);
    if (!isName) return isSameExpression(node, place) ? [useAt(node, context)] : [];
    const meant = localDeclarations(name, node)[0];
    if (node.type !== 'identifier' || meant !== declared) return [];
    if (node.field !== 'declarator') return [useAt(node, context)];
    const value = node.ancestor('init_declarator', 'declaration')?.child('value');
    return value ? [{ ...span, kind: 'set', node, value }] : [];
  });
  const hidden = isName ? macrosThatName(name, body, context) : [];
  return [...spelt, ...hidden.map((span): Use => ({ ...span, kind: 'escape' }))].sort(
    (one, other) => one.start - other.start,
  );
}

function useAt(node: Node, context: FileContext): Use {
  const { start, end } = node;
  let outer = node;
  while (outer.parent?.type === 'parenthesized_expression') outer = outer.parent;
  const { parent = outer } = outer;
  const { type, operator } = parent;
  const value = type === 'assignment_expression' && outer.field === 'left' && parent.child('right');
  if (value && operator === '=') return { start, end, kind: 'set', node, value };
  if (value || type === 'update_expression') return { start, end, kind: 'update', node, operator };

  // The parser takes a loop macro for `while`, so its arguments are found by their spelling.
  const callee = passingOf(node.file.code, node)?.callee ?? '';
  const isWrittenByMacro =
    WRITING_MACROS.test(callee) ||
    looksLikeLoopMacro(callee) ||
    macrosBehind(context, callee).some(({ file, body }) => MAY_WRITE.test(file.codeOf(body)));
  const escapes = (type === 'pointer_expression' && operator === '&') || /^(?:ERROR|gnu_asm)/.test(type);
  return escapes || isWrittenByMacro ? { start, end, kind: 'escape' } : { start, end, kind: 'read', node };
}

/** The variables and members whose values the expression reads; `p->n` reads `p` too. */
export function placesIn(expression: Node): Node[] {
  const node = withoutParentheses(expression);
  if (node.type === 'sizeof_expression') return [];
  const inner = node.children.filter(({ field }) => field !== 'function').flatMap(placesIn);
  return node.type === 'identifier' || node.type === 'field_expression' ? [node, ...inner] : inner;
}

/** The code that may run after `from` and before `to`: what lies between, and all of a loop around `to` alone. */
export function codeBetween(from: Span, to: Node): Span {
  let end = to.start;
  for (let node = to.outer; node && !contains(node, from); node = node.outer) {
    if (LOOPS.includes(node.type) || looksLikeLoopMacro(/^(\w+)\s*\(/.exec(node.text)?.[1] ?? ''))
      end = node.end;
  }
  return { start: from.end, end };
}

/** Whether the function itself writes to something that the expression reads, within the span. */
export function isWrittenIn(span: Span, expression: Node, context: FileContext): boolean {
  return placesIn(expression).some((place) => {
    const moments = momentsOf(writesTo(place, context));
    for (let at = indexFrom(moments, span.start - 1), moment; (moment = moments[at]); at++) {
      if (moment.end > span.end) break;
      if (moment.start >= span.start) return true;
    }
    return false;
  });
}
