/** Whether a `[1]` member is meant to hold more than one element. */
import { isUsedAsMany } from '../../analysis/structs/member-uses.js';
import type { Member } from '../../analysis/structs/records.js';
import type { StructUsage } from '../../analysis/structs/struct-usage.js';

const PADDING =
  /(?:^|_)(?:pad(?:ding)?|re?se?r?ve?d|rsv|res|resv|unused|zero|spare|dummy|filler|align(?:ment)?|rfu|mbz)\d*(?:_|$)|reserved|padding/i;
const COMMENT =
  /\bvar(?:iable|[-. ]?(?:len|siz))|\bflexible\b|\bdynamic|\b(?:[01]|one|zero) or more\b|\bmust be (?:the )?last\b|\bactual(?:ly)?\b|\bstarts? (?:of|here)\b|\b(?:list|array) of\b|\bplace ?holder\b/i;
const CONTENTS =
  /(?:data|payload|buf|buffer|body|contents?|bytes|name|path|string|text|list|entries|entry|items|elements?|tlvs?|variable)$/i;
const COUNTER = /(?:^|_)(?:n|nr|no)_|num|count|cnt|len(?:gth)?(?:_|\d*$)|size|entries/i;

export function isPadding({ name }: Member): boolean {
  return PADDING.test(name);
}

export function hasVariableLength(usage: StructUsage): boolean {
  const { member } = usage;
  if (COMMENT.test(commentOn(member)) || isUsedAsMany(usage)) return true;
  if (usage.usesOfKind('object', 'array').length > 0) return false;
  const { record } = member;
  const neighbours = record.keyword === 'union' ? (record.holder?.record.members ?? []) : record.members;
  const isCounted = neighbours.some((other) => other.lengths.length === 0 && COUNTER.test(other.name));
  return isCounted || CONTENTS.test(member.name);
}

/** From the line after the previous member to the end of this one's line. */
function commentOn({ record, index, end }: Member): string {
  const { file } = record;
  const lineEnd = (offset: number): number => file.lineSpan(file.lineOf(offset)).end;
  const start = Math.min(lineEnd(record.members[index - 1]?.end ?? record.start), end);
  return file
    .commentsIn({ start, end: lineEnd(end) })
    .map((comment) => file.slice(comment))
    .join(' ');
}
