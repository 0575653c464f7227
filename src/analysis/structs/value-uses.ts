/** What becomes of a struct, or of a pointer to it. Whatever is not known to be harmless is recorded. */
import { afterBrackets, codeJustBefore, openerBefore } from '../../c/enclosing-code.js';
import { isMemberName, skipSpace, skipSpaceBack, tokenBefore } from '../../c/lexical.js';
import type { Span } from '../../c/text.js';
import { isName } from '../../c/vocabulary.js';
import { asWritten, type Destination, type ExpandedPlace } from './expansions.js';
import type { StructUsage, TypedName } from './struct-usage.js';
import type { Place, StructUse } from './struct-use.js';

const OPERAND = /\s*[&*]?\s*\w*/y;
const MEMBER_ACCESS = /\s*(?:\.|->)\s*\w+/y;

export function followName(usage: StructUsage, typed: TypedName): void {
  const { name, depth, kind, scope, file } = typed;
  const { expansions } = usage;
  const isPrivate = file.path.endsWith('.c') && file !== usage.member.record.file;
  if (!usage.isNew('value', name, depth, kind, scope?.start, scope || isPrivate ? file.path : '')) return;

  for (const place of scope ? expansions.spellingsOfLocal(name, file, scope) : expansions.spellingsOf(name)) {
    const { code } = place.file;
    if (usage.declares(place) || isDeclaredAt(code, place.start) || place.file.codeOf(place) !== name)
      continue;
    if (!scope && isPrivate && place.file !== file) continue;
    if (kind === 'variable' && isMemberName(code, place.start)) continue;
    if (kind === 'function') {
      const open = skipSpace(code, place.end + Number(/^\)\s*\(/.test(code.slice(place.end, place.end + 4))));
      const start =
        code[place.end] === ')' && code[open] === '(' ? openerBefore(code, place.end) : place.start;
      if (code[open] === '(') followValue(usage, { ...place, start, end: afterBrackets(code, open) }, depth);
    } else {
      for (const at of expansions.destinationsOf(place))
        if (kind === 'variable' || at.asMember) useAt(usage, at, depth);
    }
  }
}

/** `depth` is how many `*` lead from the value to the struct. For a cast, the place is its type alone. */
export function followValue(usage: StructUsage, place: ExpandedPlace, depth: number, form?: 'cast'): void {
  const end = form ? operandEnd(place.file.code, place.end) : place.end;
  for (const at of usage.expansions.destinationsOf({ ...place, end, shift: 0 })) useAt(usage, at, depth);
}

function useAt(usage: StructUsage, at: Destination, depth: number): void {
  const { file, argument } = at;
  const { code } = file;
  const next = skipSpace(code, at.end);
  const before = skipSpaceBack(code, at.start);
  const limit = file.directiveAt(at.start)?.end ?? code.length;
  const [left, right] = [codeJustBefore(code, before), code.slice(next, Math.min(limit, next + 3))];
  const record = (kind: StructUse['kind'], span: Span = at): void =>
    void usage.uses.push({ ...asWritten(at, span), kind });
  const widen = (start: number, end: number, by = 0): void =>
    followValue(usage, { ...at, start, end }, depth + by);

  if (/^(?:\.|->)/.test(right))
    return usage.noteAccess(file, skipSpace(code, next + (right.startsWith('.') ? 1 : 2)));
  if (/\b(?:if|while)$/.test(left)) return;
  if (right.startsWith('[') && depth > 0) {
    const end = afterBrackets(code, next);
    const isFirst = /^\[\s*0\s*\]$/.test(code.slice(next, end));
    return depth === 1 && !isFirst ? record('stepped', { start: at.start, end }) : widen(at.start, end, -1);
  }
  if (/^(?:\+\+|--)/.test(right))
    return depth === 1 ? record('stepped', { start: at.start, end: next + 2 }) : widen(at.start, next + 2);
  if (left.endsWith('*') && depth > 0) return widen(before - 1, at.end, -1);
  if (/(?<!&)&$/.test(left)) return widen(before - 1, at.end, 1);

  if (argument && /^_*typeof_*$/.test(argument.callee)) {
    // The variable that a macro declares with it is followed within that macro.
    return usage.readType({ file, start: argument.start, end: argument.end, depth });
  }
  const variable = /\b(?:__auto_type|auto)\s+(?:const\s+)?(\w+)\s*=$/.exec(left);
  if (variable) {
    const start = before - variable[0].length;
    return usage.readType({ file, start, end: start + variable[0].search(/\s/), depth });
  }
  if (depth === 0) return record(argument?.kind === 'opaque' ? 'opaque' : 'sized', argument);
  if (argument) {
    const { kind, callee } = argument;
    if (kind === 'function' || /^(?:sizeof|strscpy)/.test(callee) || (depth > 1 && kind !== 'opaque')) return;
    return record(
      kind === 'builtin' ? (/^(?:struct_size|memset_)/.test(callee) ? 'sized' : 'opaque') : kind,
      argument,
    );
  }
  if (endsInCast(left)) return;
  if (/^[-+]/.test(right)) {
    const end = operandEnd(code, next + (right[1] === '=' ? 2 : 1));
    return depth === 1 ? record('stepped', { start: at.start, end }) : widen(at.start, end);
  }
  if (/[-+]$/.test(left)) return depth === 1 ? record('stepped') : undefined;
  // It is tested, compared or returned.
  if (/^(?:==|[!<>?]|&&|\|\|)/.test(right) || /(?:[!<>]|[=!<>]=|&&|\|\||\breturn)$/.test(left)) {
    return;
  }
  // The value of `c ? p : q`, `(q = p)`, `(f(), p)` or `({ …; p; })` is the pointer.
  const whole = enclosingValue(at);
  if (whole) return widen(whole.start, whole.end);
  if (!/^(?:$|[;,:=)}])/.test(right)) record('opaque');
}

function enclosingValue({ file, start, end }: Place): Span | undefined {
  const { code } = file;
  const tail = /^\s*;\s*\}(?=\s*\))/.exec(code.slice(end, end + 400))?.[0];
  const brace = tail === undefined ? -1 : openerBefore(code, end + tail.length - 1);
  const open = openerBefore(code, brace < 0 ? start : brace);
  const isGroup =
    code[open] === '(' && !/^\w/.test(tokenBefore(code, open).replace(/^(?:return|sizeof)$/, ''));
  const isOwn = file.macroAt(open)?.body.start === open;
  return isGroup || isOwn ? { start: open, end: afterBrackets(code, open) } : undefined;
}

/** Whether a type stands before the name, which is then declared, and not used. */
function isDeclaredAt(code: string, offset: number): boolean {
  let start = skipSpaceBack(code, offset);
  while (code[start - 1] === '*') start = skipSpaceBack(code, start - 1);
  const isMacroBody = /#\s*define\s+\w+$/.test(codeJustBefore(code, start));
  return (
    !isMacroBody &&
    /^(?!(?:return|sizeof|else|do|case|endif)$)\w/.test(tokenBefore(code, start)) &&
    !followsDirective(code, start)
  );
}

function followsDirective(code: string, end: number): boolean {
  return /\n[ \t]*#.*$/.test(codeJustBefore(code, end)) && /^[ \t\r]*\n/.test(code.slice(end, end + 80));
}

/** `(u8 *)p + n` steps by bytes. */
export function endsInCast(left: string): boolean {
  const cast = /(\w*)\s*\(\s*\w[\w\s]*\**\s*\)$/.exec(left);
  return cast !== null && !isName(cast[1] ?? '') && !/^(?:if|while)$/.test(cast[1] ?? '');
}

function operandEnd(code: string, offset: number): number {
  OPERAND.lastIndex = offset;
  OPERAND.test(code);
  for (let end = OPERAND.lastIndex; ;) {
    const next = skipSpace(code, end);
    MEMBER_ACCESS.lastIndex = end;
    if (code[next] === '(' || code[next] === '[') {
      end = afterBrackets(code, next);
      // One cast follows another.
      if (/^[ \t]*[\w&]/.test(code.slice(end, end + 4)) && endsInCast(code.slice(next, end)))
        return operandEnd(code, end);
    } else if (MEMBER_ACCESS.test(code)) end = MEMBER_ACCESS.lastIndex;
    else return end;
  }
}
