import {
  arrayNeedsNoSize,
  isNeverHeldByValue,
  staysLastAndNotAlone,
} from '../analysis/obligations/flexible-array.js';
import { describeRecord, isOpenEnded, placementOf } from '../analysis/structs/placement.js';
import type { Member } from '../analysis/structs/records.js';
import { StructUsage } from '../analysis/structs/struct-usage.js';
import { allUsersOf, nearbyUsersOf } from '../analysis/structs/user-files.js';
import { deprecatedLink } from '../kernel/links.js';
import { flexibleForm } from './common/flexible-array.js';
import { reportMembers, type Verdict } from './common/member-reports.js';
import type { Rule, RuleContext } from './rule.js';

export const zeroLengthArray: Rule = {
  id: 'zero-length-array',
  severity: 'warning',
  summary: 'A `[0]` member used as a trailing array',
  link: deprecatedLink('zero-length-and-one-element-arrays'),
  kernelOnly: false,
  modernForm: /\w\[\]\s*;/,
  check: (context) => reportMembers(context, 0, judge),
};

function judge(context: RuleContext, member: Member): Verdict {
  const placement = placementOf(member);
  const subject = `\`${member.name}[0]\``;
  const record = describeRecord(member.record);
  if (
    placement.kind === 'middle' &&
    isOpenEnded(placement.next) &&
    placementOf(placement.next).kind === 'end'
  ) {
    return {
      message:
        `${subject} shares the end of ${record} with \`${placement.next.name}\`, and bounds checks take it for an ` +
        'array with no room in it. If both hold data, make them flexible arrays within one union; if it only marks an offset, use `offsetof()`.',
    };
  }
  const isInner = placement.kind === 'inner';
  if (
    placement.kind === 'middle' ||
    (isInner && (member.record.keyword !== 'struct' || !member.record.holder?.name))
  ) {
    return {
      notice: true,
      message:
        `${subject} is not at the end of ${record}, so it only marks an offset, and any access through it is out of bounds. ` +
        'To copy or clear the members that follow as one block, group them in a struct and name that instead.',
    };
  }

  const problem = `${subject} ends ${record} as a zero-length array, whose \`sizeof\` is silently 0 and whose bounds cannot be checked.`;
  const { advice, splices, remedies } = flexibleForm(context, member);
  const sentence = advice.charAt(0).toUpperCase() + advice.slice(1);
  if (!splices) return { message: `${problem} ${sentence}.`, notice: isInner, remedies };

  // The layout stays, so a search of a whole kernel tree is not worth its seconds.
  const users = context.isKernelTree() ? nearbyUsersOf(context) : allUsersOf(context);
  const usage = new StructUsage(context, member, users);
  const relies = [staysLastAndNotAlone(usage), arrayNeedsNoSize(usage), isNeverHeldByValue(usage)];
  return {
    message: `${problem} ${sentence}, which keeps the layout.`,
    notice: isInner,
    fix: { splices, relies },
  };
}
