/** Whether a function can be left at a point without undoing or finishing anything. */
import { definitionsOf } from '../../c/definitions.js';
import { bracketedList, captures, occurrences, squeeze } from '../../c/lexical.js';
import { once } from '../../c/once.js';
import { typesOf } from '../../c/type-resolver.js';
import { KEYWORDS } from '../../c/vocabulary.js';
import { GIVES_BACK, ONLY_LOOKS, TAKES } from '../../kernel/locks.js';
import type { FileContext } from '../context.js';
import { ownMacros } from '../values/macro-reach.js';

const CALL = /\b([A-Za-z_]\w*)\s*\(/g;
const NOT_UNDERSTOOD =
  /\b(?:asm|__asm__|__free|__cleanup|__attribute__)\b|\(\s*\*[^()]{1,100}\)\s*\(|(?:\]|(?:->|\.)\s*\w+)\s*\(|(?:^|[;{}])\s*(?!break|continue|return|fallthrough)\w+\s*;/;

/** Harmless where the first argument is an array or object of the function's own. */
const FILLS = /^(?:mem(?:set|cpy)|str[lns]?cpy|sn?printf|copy_from_user|strncpy_from_user|get_user)$/;

const WRITE = /(?:[-+*/%|&^]|<<|>>|(?<![=!<>]))=(?!=)|\+\+|--/g;
const DECLARATION = /^\s*(?!(?:static|extern|else|return|goto|do|case)\b)\w+[\s*]+\w/;

const MAX_CALL_DEPTH = 2;

export interface FunctionText {
  readonly head: string;
  readonly body: string;
}

/** Whether the code is seen to write only the function's own variables, and to call only what does no more. */
export function leavesNothingHeld(
  code: string,
  within: FunctionText,
  context: FileContext,
  depth = 0,
): boolean {
  if (NOT_UNDERSTOOD.test(code)) return false;
  if (![...code.matchAll(WRITE)].every((write) => writesOwn(code, write, within))) return false;
  const isHarmless = (name: string): boolean | undefined => {
    const definitions = typesOf(context).headers.nearest(name, (file) =>
      definitionsOf(file, name).map((span) => {
        const start =
          file.macroAt(span.start)?.body.start ?? file.itemAt(span.start)?.bodyStart ?? span.start;
        const head = file.macroAt(span.start) ? '' : file.code.slice(span.start, start);
        return { head, body: file.code.slice(start, span.end) };
      }),
    );
    if (definitions.length === 0) return undefined;
    return (
      depth < MAX_CALL_DEPTH &&
      definitions.every((text) => leavesNothingHeld(text.body, text, context, depth + 1))
    );
  };
  return [...code.matchAll(/\b([A-Za-z_]\w*)(\s*\()?/g)].every(
    ({ 0: whole, 1: name = '', 2: open, index }) => {
      if (KEYWORDS.has(name) || ONLY_LOOKS.test(name)) return true;
      if (!open) return depth > 0 || ownMacros(context, name).length === 0 || isHarmless(name) === true;
      const from = index + whole.length;
      if (FILLS.test(name)) return isLocalObject(code.slice(from, from + 100), within);
      // The kernel's own conversions are out of a driver's sight.
      return isHarmless(name) ?? /^to_\w+$/.test(name);
    },
  );
}

function writesOwn(code: string, { 0: operator, index }: RegExpExecArray, within: FunctionText): boolean {
  const before =
    code
      .slice(Math.max(0, index - 300), index)
      .split(/[;{}]/)
      .at(-1)
      ?.trimEnd() ?? '';
  const isPrefix = /^(?:\+\+|--)$/.test(operator) && !/[\w\])]$/.test(before);
  const after = /^\s*[\w.]+(?=\s*[^-\w\s.[(])/.exec(code.slice(index + 2))?.[0].trim();
  const isDeclared =
    DECLARATION.test(before) &&
    /(?:\w\s|[*,])\s*\w+(?:\[[^\]]*\])*$/.test(before) &&
    !/\([^)]*$/.test(before);
  if (!isPrefix && (isDeclared || /(?:^|,)\s*\.\w+$/.test(before))) return true;
  const place = isPrefix
    ? after
    : /(?<=(?:^|[(),:=&|?!]|\belse)\s*)\w[\w.]*(?:\[[^\]]*\])?$/.exec(before)?.[0];
  const name = /^\w+/.exec(place ?? '')?.[0] ?? '';
  return place?.includes('[') ? isLocalObject(`${name},`, within) : ownNames(within).has(name);
}

/**
 * Whether the function may be there to release or finish something of its caller's, which a return would skip:
 * it gives back what it did not take, or it only ever fails through a label.
 */
export const owesItsCaller = once(({ head, body }: FunctionText): boolean => {
  if (/\b__(?:releases|acquires|must_hold)\b/.test(head)) return true;
  const first = /\bgoto\b|\breturn\s+(?:-E|ERR_PTR|PTR_ERR|NULL)/.exec(body)?.[0];
  if (first === 'goto' && !/\b(?:\w*lock\w*|\w*alloc\w*)\s*\(/.test(body.slice(0, body.indexOf('goto'))))
    return true;
  const calls = Array.from(body.matchAll(CALL), ({ 0: whole, 1: name = '', index }) => {
    const [argument] = bracketedList(body, index + whole.length - 1)?.elements ?? [];
    return { name, index, subject: argument ? squeeze(body.slice(argument.start, argument.end)) : '' };
  });
  return calls.some(({ name, index, subject }) => {
    if (!GIVES_BACK.test(name)) return false;
    const isTaken = calls.some(
      (other) =>
        other.index < index &&
        other.subject === subject &&
        TAKES.test(other.name) &&
        !GIVES_BACK.test(other.name),
    );
    const maker =
      /^\w+$/.test(subject) && occurrences(head, subject).length === 0
        ? new RegExp(`\\b${subject}\\s*=\\s*(\\w+)\\(`).exec(body)?.[1]
        : undefined;
    return !isTaken && (maker === undefined || !TAKES.test(maker) || ONLY_LOOKS.test(maker));
  });
});

/** Its parameters, and its variables other than static ones. */
const ownNames = once(({ head, body }: FunctionText) => {
  const declarations = body.split(/[;{}]/).filter((statement) => DECLARATION.test(statement));
  const withoutValues = declarations.map((text) =>
    text.replace(/=(?:[^,()]|\((?:[^()]|\([^()]*\))*\))*/g, ''),
  );
  return captures(`${head};${withoutValues.join(';')};`, /(?:\w\s|[*,])\s*(\w+)(?=\s*[=;,)[])/g);
});

function isLocalObject(argumentList: string, within: FunctionText): boolean {
  const [, address, name] = /^\s*(&?)(\w+)\s*,/.exec(argumentList) ?? [];
  if (name === undefined || !ownNames(within).has(name)) return false;
  return (
    address === '&' || new RegExp(`\\b(?:char|int|[us]\\d+)\\s[^;()=]{0,100}\\b${name}\\[`).test(within.body)
  );
}
