/** Whether a function may hold something at a point, judged by the names of what it calls. */
import { captures, occurrences } from '../../c/lexical.js';
import { once } from '../../c/once.js';
import { KEYWORDS } from '../../c/vocabulary.js';
import { GIVES_BACK, ONLY_LOOKS, TAKES } from '../../kernel/locks.js';

const CALL = /\b([A-Za-z_]\w*)\s*\(/g;
const CALL_THROUGH_POINTER = /\(\s*\*[^()]{1,100}\)\s*\(|\]\s*\(/;

/** Harmless where the first argument is an array or object of the function's own. */
const FILLS = /^(?:mem(?:set|cpy)|str[lns]?cpy|sn?printf|copy_from_user|strncpy_from_user|get_user)$/;

const WRITE_THROUGH_POINTER =
  /->[\w.]{1,100}(?:\[[^\]\n]{0,100}\])?\s*(?:(?:[-+*/|&^]|<<|>>)?=(?!=)|\+\+|--)|(?:\+\+|--)\(?\w+->|[;{})]\s*\(?\*+\s*\w+\)?\s*(?:[-+*/|&^]?=(?!=)|\+\+|--)/;
const WRITE_TO_NAME =
  /[;{}):]\s*(\w+)[\w.]{0,100}(?:\[[^\]\n]{0,100}\][\w.]{0,100})?\s*(?:[-+*/|&^]?=(?!=)|\+\+|--)/g;

const DECLARATION = /^\s*(?!(?:static|extern|else|return|goto|do|case)\b)\w+[\s*]+\w/;

export interface FunctionText {
  readonly head: string;
  readonly body: string;
}

/** Whether the code leaves nothing that an early return would have to undo. */
export function leavesNothingHeld(code: string, within: FunctionText): boolean {
  if (/\b(?:asm|__asm__|__free|__cleanup)\b/.test(code)) return false;
  if (WRITE_THROUGH_POINTER.test(code) || CALL_THROUGH_POINTER.test(code)) return false;
  for (const [, name = ''] of code.matchAll(WRITE_TO_NAME)) if (!isOwn(name, within)) return false;

  let undoesNothing: boolean | undefined;
  for (const match of code.matchAll(CALL)) {
    const [, name = ''] = match;
    if (KEYWORDS.has(name) || ONLY_LOOKS.test(name)) continue;
    const from = match.index + match[0].length;
    if (FILLS.test(name) && isLocalObject(code.slice(from, from + 100), within)) continue;
    if (TAKES.test(name) || GIVES_BACK.test(name) || isWholeStatement(code, match.index)) return false;
    // What an unknown call yields needs no undoing if the function itself never undoes anything.
    undoesNothing ??=
      !/\bgoto\b/.test(within.body) && !namesCalledIn(within.body).some((one) => GIVES_BACK.test(one));
    if (!undoesNothing) return false;
  }
  return true;
}

/** Whether the function is there to release or finish something of its caller's, which a return would skip. */
export function owesItsCaller({ head, body }: FunctionText): boolean {
  if (/\b__(?:releases|acquires|must_hold)\b/.test(head)) return true;
  const names = namesCalledIn(body);
  const firstUnlock = names.findIndex((name) => /unlock|^up(?:_read|_write)?$/.test(name));
  const firstLock = names.findIndex((name) => /(?<!un|[bc])lock|^down/.test(name));
  if (firstUnlock >= 0 && (firstLock < 0 || firstLock > firstUnlock)) return true;
  return [...body.matchAll(/\b(\w+)\s*\(\s*(\w+)\s*[,)]/g)].some(
    ([, name = '', argument = '']) =>
      GIVES_BACK.test(name) && !/unlock|enable/.test(name) && occurrences(head, argument).length > 0,
  );
}

function namesCalledIn(code: string): string[] {
  return Array.from(code.matchAll(/\b(\w+)\s*\(/g), ([, name = '']) => name);
}

function isWholeStatement(code: string, start: number): boolean {
  return /(?:^|[;{}):]|\belse)\s*(?:[\w.]|->)*$/.test(code.slice(Math.max(0, start - 100), start));
}

/** Its parameters, and its variables other than static ones. */
const ownNames = once(({ head, body }: FunctionText) => {
  const declarations = body.split(/[;{}]/).filter((statement) => DECLARATION.test(statement));
  return captures(`${head};${declarations.join(';')};`, /(?:\w\s|[*,])\s*(\w+)(?=\s*[=;,)[])/g);
});

function isOwn(name: string, within: FunctionText): boolean {
  return ownNames(within).has(name);
}

function isLocalObject(argumentList: string, within: FunctionText): boolean {
  const [, address, name] = /^\s*(&?)(\w+)\s*,/.exec(argumentList) ?? [];
  if (name === undefined || !isOwn(name, within)) return false;
  return address === '&' || new RegExp(`\\b(?:char|u8)\\s[^;()]{0,100}\\b${name}\\[`).test(within.body);
}
