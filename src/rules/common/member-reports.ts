import { becameLast } from '../../analysis/structs/placement.js';
import { arraysOfLength, type Member } from '../../analysis/structs/records.js';
import type { Report, RuleContext } from '../rule.js';

export type Verdict = Pick<Report, 'message' | 'notice' | 'remedies' | 'fix'>;

/** Judges the members of that length which the change touched, or left at the end of their struct. */
export function reportMembers(
  context: RuleContext,
  length: 0 | 1,
  judge: (context: RuleContext, member: Member) => Verdict | undefined,
): Report[] {
  return arraysOfLength(context.file, length).flatMap((member) => {
    const isNewlyLast = becameLast(context, member);
    const verdict = isNewlyLast || context.mayBeTouched(member) ? judge(context, member) : undefined;
    if (!verdict) return [];
    return [
      { ...verdict, start: member.start, end: member.end, causedByChange: isNewlyLast && !verdict.notice },
    ];
  });
}
