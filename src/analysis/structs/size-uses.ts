/** The code whose meaning depends on the size of a struct. */
import { afterBrackets, chainStart, passingOf, withParentheses } from '../../c/enclosing-code.js';
import { occurrences, skipSpace, skipSpaceBack, tokenBefore } from '../../c/lexical.js';
import type { SourceFile } from '../../c/source-file.js';
import type { Span } from '../../c/text.js';
import { isName } from '../../c/vocabulary.js';
import { placesOf } from '../../c/word-index.js';
import type { FileContext } from '../context.js';
import { isHarmless, macroFinder, measures, type MacroFinder } from './measuring-macros.js';
import { usesSpeltByMacros } from './spelt-by-macros.js';
import type { Use } from './struct-use.js';
import type { Handle, Mentions } from './type-mentions.js';

const CAST_OPERAND = /\s*[&*]?\s*\w*/y;
const MEMBER_ACCESS = /\s*(?:\.|->)\s*\w+/y;

export function sizeUses(context: FileContext, mentions: Mentions): Use[] {
  const findMacros = macroFinder(context, mentions.sight);
  const uses = usesSpeltByMacros(mentions, findMacros);
  for (const { callee, file, start, end } of mentions.passings) {
    const isSize = /^(?:sizeof|struct_size_t|\w+alloc_(?:objs?|flex))$/.test(callee);
    if (isSize || !isHarmless(callee)) uses.push({ kind: isSize ? 'sized' : 'opaque', file, start, end });
  }
  for (const cast of mentions.casts) {
    const span = { start: cast.start, end: castOperandEnd(cast.file.code, cast.end) };
    uses.push(...useOfPointer(findMacros, cast.file, span, 1));
  }
  const declarations = new Set(mentions.handles.map(({ file, declaredAt }) => `${declaredAt} ${file.path}`));
  const followed = new Set<string>();
  for (const handle of mentions.handles) {
    const key = `${handle.name} ${handle.depth}`;
    if (handle.depth === 0 || (!handle.scope && followed.has(key))) continue;
    if (!handle.scope) followed.add(key);
    for (const [file, at] of placesOfHandle(handle, mentions)) {
      if (declarations.has(`${at} ${file.path}`) || isDeclaredAt(file.code, at)) continue;
      const next = skipSpace(file.code, at + handle.name.length);
      const end = file.code[next] === '(' ? afterBrackets(file.code, next) : at + handle.name.length;
      uses.push(...useOfPointer(findMacros, file, { start: chainStart(file.code, at), end }, handle.depth));
    }
  }
  const { files } = mentions.sight;
  return uses.sort((a, b) => files.indexOf(a.file) - files.indexOf(b.file) || a.start - b.start);
}

function placesOfHandle({ name, file, scope }: Handle, { sight }: Mentions): [SourceFile, number][] {
  if (scope) return occurrences(file.code, name, scope).map((at) => [file, at]);
  return sight.files.flatMap((other) => placesOf(other, name).map((at): [SourceFile, number] => [other, at]));
}

/** Whether a type stands before the name, which is then another variable that is spelt the same. */
function isDeclaredAt(code: string, offset: number): boolean {
  let start = skipSpaceBack(code, offset);
  while (code[start - 1] === '*') start = skipSpaceBack(code, start - 1);
  return /^(?!(?:return|sizeof|else|do|case)$)\w/.test(tokenBefore(code, start));
}

/** Follows an expression outwards through `[]` and `*`, of which `depth` lead to the struct. */
function useOfPointer(findMacros: MacroFinder, file: SourceFile, pointer: Span, depth: number): Use[] {
  const { code } = file;
  const span = withParentheses(code, pointer);
  const next = skipSpace(code, span.end);
  const before = skipSpaceBack(code, span.start);
  const use = (kind: Use['kind'], { start, end }: Span): Use[] => [{ kind, file, start, end }];
  if (code[next] === '.' || code.startsWith('->', next)) return [];

  const passing = passingOf(code, span);
  if (passing?.callee.includes('typeof')) return use('opaque', passing);
  if (depth === 0) return use('sized', passing ?? span);
  if (code[next] === '[') {
    const element = { start: span.start, end: afterBrackets(code, next) };
    const isFirst = /^\[\s*0\s*\]$/.test(code.slice(next, element.end));
    return depth === 1 && !isFirst
      ? use('stepped', element)
      : useOfPointer(findMacros, file, element, depth - 1);
  }
  const stepsAfter = /^(?:\+\+|--)/.test(code.slice(next, next + 2));
  if (depth === 1 && stepsAfter) return use('stepped', { start: span.start, end: next + 2 });
  if (code[before - 1] === '*')
    return useOfPointer(findMacros, file, { start: before - 1, end: span.end }, depth - 1);
  if (depth > 1) return [];
  if (passing) {
    const answer = measures('pointee', passing, findMacros);
    return answer === 'no' ? [] : use(answer === 'yes' ? 'sized' : 'opaque', passing);
  }
  if (isCastAway(code, before)) return [];
  if (/[-+]/.test(code.charAt(next)))
    return use('stepped', {
      start: span.start,
      end: castOperandEnd(code, next + (code[next + 1] === '=' ? 2 : 1)),
    });
  return /[-+]/.test(code.charAt(before - 1)) ? use('stepped', span) : [];
}

/** `(u8 *)p + n` steps by bytes. */
function isCastAway(code: string, before: number): boolean {
  const cast = /(\w*)\s*\(\s*\w[\w\s]*\**\s*\)$/.exec(code.slice(Math.max(0, before - 80), before));
  return cast !== null && !isName(cast[1] ?? '') && !/^(?:if|while)$/.test(cast[1] ?? '');
}

function castOperandEnd(code: string, offset: number): number {
  CAST_OPERAND.lastIndex = offset;
  CAST_OPERAND.test(code);
  for (let end = CAST_OPERAND.lastIndex; ;) {
    const next = skipSpace(code, end);
    MEMBER_ACCESS.lastIndex = end;
    if (code[next] === '(' || code[next] === '[') end = afterBrackets(code, next);
    else if (MEMBER_ACCESS.test(code)) end = MEMBER_ACCESS.lastIndex;
    else return end;
  }
}
