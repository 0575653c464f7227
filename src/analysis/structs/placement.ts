/** Where a member stands in its struct, whichever way the `#if`s among the members go. */
import type { Conditional } from '../../c/directives.js';
import { skipQualifiers } from '../../c/enclosing-code.js';
import { contains, spanAt, tokenAfter, tokenBefore } from '../../c/lexical.js';
import { once } from '../../c/once.js';
import { countUpTo } from '../../c/text.js';
import { isName } from '../../c/vocabulary.js';
import type { Change } from '../change.js';
import type { FileContext } from '../context.js';
import { literalLength, type Member, type RecordDefinition } from './records.js';

export type Placement =
  | { readonly kind: 'end' }
  /** `next` follows it in its own struct. */
  | { readonly kind: 'middle'; readonly next: Member }
  /** It ends a nested struct or union, and more of the outer one follows. */
  | { readonly kind: 'inner' };

export function placementOf(member: Member): Placement {
  const next = memberAfter(member);
  if (next) return { kind: 'middle', next };
  const isFollowed = holdersOf(member).some(
    (holder) => (holder.lengths.length > 0 && !isOpenEnded(holder)) || memberAfter(holder),
  );
  return { kind: isFollowed ? 'inner' : 'end' };
}

/** The members of outer records that hold this one's storage, innermost first. */
export function holdersOf(member: Member): Member[] {
  const { holder } = member.record;
  return holder && !holder.isPointer ? [holder, ...holdersOf(holder)] : [];
}

/** `[]` or `[0]`. */
export function isOpenEnded(member: Member): boolean {
  const [length] = member.lengths;
  return (
    length !== undefined && (literalLength(member) === 0 || member.record.file.codeOf(length).trim() === '')
  );
}

/** C allows `[]` only in a struct, after a member that has a name. */
export function allowsFlexibleArray(member: Member): boolean {
  const { record } = member;
  const { file } = record;
  if (record.keyword === 'union') return false;
  const earlier = record.members.slice(0, member.index).filter(({ isPadding }) => !isPadding);
  const conditionals = file.conditionalsIn(record);
  const optional = (other: Member): Conditional[] =>
    conditionals.filter((conditional) => {
      const arm = spanAt(conditional.arms, other.start);
      return arm !== undefined && !contains(arm, member);
    });
  if (earlier.some((other) => optional(other).length === 0)) return true;
  const oneDeep = earlier.filter((other) => optional(other).length === 1);
  return conditionals.some(
    (conditional) =>
      conditional.isExhaustive &&
      conditional.arms.every((arm) =>
        oneDeep.some((other) => contains(arm, other) && optional(other)[0] === conditional),
      ),
  );
}

/** Whether the change made the member the last one, by deleting what followed it. */
export function becameLast({ file, change }: FileContext, member: Member): boolean {
  const [first, last] = [file.lineOf(member.end), file.lineOf(member.record.end - 1)];
  const lost = linesBeforeDeletedMembers(change);
  return member.record.keyword !== 'union' && countUpTo(lost, first - 1) < countUpTo(lost, last - 1);
}

const linesBeforeDeletedMembers = once(({ deletions }: Change) =>
  deletions
    .filter(({ lines }) => lines.some((line) => /^\s*\w[^;/]*;/.test(line)))
    .map(({ afterLine }) => afterLine),
);

/** For a message: `` `struct item` ``, or the typedef or member by which a nameless one is known. */
export function describeRecord(record: RecordDefinition): string {
  const { file } = record;
  const keyword = record.keyword === 'union' ? 'union' : 'struct';
  if (record.tag !== undefined && !file.macroAt(record.start)) return `\`${keyword} ${record.tag}\``;
  if (record.holder) {
    return record.holder.name ? `\`${record.holder.name}\`` : describeRecord(record.holder.record);
  }
  const name = tokenAfter(file.code, skipQualifiers(file.code, record.end));
  return tokenBefore(file.code, record.start) === 'typedef' && isName(name)
    ? `\`${name}\``
    : `this ${keyword}`;
}

function memberAfter(member: Member): Member | undefined {
  const { record } = member;
  const { file } = record;
  if (record.keyword === 'union' || member.index === record.members.length - 1) return undefined;
  const around = file.conditionalsIn(record).filter((conditional) => contains(conditional, member));
  const isInRivalArm = (other: Member): boolean =>
    around.some(
      (conditional) =>
        contains(conditional, other) &&
        spanAt(conditional.arms, other.start) !== spanAt(conditional.arms, member.start),
    );
  for (let index = member.index + 1; index < record.members.length; index++) {
    const other = record.members[index];
    if (other && !isInRivalArm(other)) return other;
  }
  return undefined;
}
