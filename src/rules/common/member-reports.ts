import { becameLast } from '../../analysis/structs/placement.js';
import { arraysOfLength, type Member } from '../../analysis/structs/records.js';
import { buildAt } from '../../kernel/build.js';
import { mayBeKernel } from '../../kernel/code-kind.js';
import type { Report, RuleContext } from '../rule.js';

export type Verdict = Pick<Report, 'message' | 'notice' | 'remedies' | 'fix'>;

const NOT_THE_KERNELS =
  'This is not Linux kernel code, where the form is deprecated and its bounds are checked.';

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
    const notice = mayBeKernel(buildAt(context, member.start).kind)
      ? verdict.notice
      : verdict.notice || NOT_THE_KERNELS;
    return [
      { ...verdict, notice, start: member.start, end: member.end, causedByChange: isNewlyLast && !notice },
    ];
  });
}
