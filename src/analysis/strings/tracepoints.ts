/** A `TRACE_EVENT()` holds statements and member declarations as macro arguments, which no parser takes for C. */
import type { Call } from '../../c/calls.js';
import { bracketedList, occurrences, tokenAfter, tokenBefore } from '../../c/lexical.js';
import type { Node, SourceFile } from '../../c/source-file.js';
import type { Span } from '../../c/text.js';

const LONGEST_EVENT = 16_000;

/** The call by itself, if it is a whole statement of `TP_fast_assign()` that fills a member of the entry. */
export function tracepointAssignment(file: SourceFile, call: Call): Node | undefined {
  const { code } = file;
  const [destination] = call.args;
  const isStatement =
    /^(?:[;{}()]|else)$/.test(tokenBefore(code, call.start)) && tokenAfter(code, call.end) === ';';
  if (!isStatement || !destination || !/^_*entry->/.test(file.codeOf(destination))) return undefined;
  const before = eventBefore(file, call.start);
  return occurrences(code, 'TP_fast_assign', before).length > 0 ? file.parseExpression(call) : undefined;
}

/** The `length` of `__array(char, name, length)`, for `__entry->name`. */
export function tracepointArrayLength({ file, text, start }: Node): Node | undefined {
  const name = /^__entry->(\w+)$/.exec(text)?.[1];
  if (name === undefined) return undefined;
  for (const at of occurrences(file.code, '__array', eventBefore(file, start))) {
    const [type, member, length] = bracketedList(file.code, at + '__array'.length, start)?.elements ?? [];
    if (!type || !member || !length || file.codeOf(member) !== name) continue;
    return /^(?:char|u8)$/.test(file.codeOf(type)) ? file.parseExpression(length) : undefined;
  }
  return undefined;
}

function eventBefore(file: SourceFile, offset: number): Span {
  const start = (file.directiveAt(offset) ?? file.itemAt(offset))?.start ?? offset;
  return { start: Math.max(start, offset - LONGEST_EVENT), end: offset };
}
