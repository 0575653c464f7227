import { obstaclesToFlexible } from '../analysis/structs/member-uses.js';
import { describeRecord, holdersOf, isOpenEnded, placementOf } from '../analysis/structs/placement.js';
import type { Member } from '../analysis/structs/records.js';
import { describeUse, listUses, type Use } from '../analysis/structs/struct-use.js';
import { Mentions } from '../analysis/structs/type-mentions.js';
import { isUapi } from '../kernel/folders.js';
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
  check: (context) => reportMembers(context, 0, judge),
};

function judge(context: RuleContext, member: Member): Verdict {
  const { file } = context;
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

  const mentions = new Mentions(context, member);
  const obstacles = obstaclesToFlexible(context, member, mentions);
  const breaking = obstacles.filter(({ kind }) => kind !== 'opaque');
  if (breaking.length > 0) {
    const change = `A flexible array has no size, and only a static variable can initialise one, so first change ${listUses(breaking, file)}`;
    return { message: `${problem} ${change}; then ${advice}.`, notice: isInner };
  }
  const caveat = caveatFor(context, member, mentions, obstacles[0]);
  const fix = { splices, relies: [], caveat };
  return { message: `${problem} ${sentence}, which keeps the layout.`, notice: isInner, fix };
}

function caveatFor(
  { file }: RuleContext,
  member: Member,
  mentions: Mentions,
  opaque: Use | undefined,
): string | undefined {
  const record = describeRecord(member.record);
  const name = `\`${member.name}\``;
  if (isUapi(file)) {
    return `Confirm that no user-space program embeds ${record} in another struct or takes the size of ${name}, as it might no longer compile.`;
  }
  if (opaque) return `Confirm that ${describeUse(opaque, file)} does not take the size of this ${name}.`;
  const stored = mentions.storage.find(({ kind }) => kind !== 'object') ?? mentions.storage[0];
  if (stored) {
    return `Confirm that ${name} is unused, or has room after it, where the struct is held by value, as in ${describeUse(stored, file)}.`;
  }
  if (file.macroAt(member.start) || mentions.sight.reach !== 'file') {
    return `Confirm that no code elsewhere takes the size of ${name} or embeds ${record} before another member.`;
  }
  const isInGroup = [member, ...holdersOf(member)].some((each) => each.record.keyword === 'group');
  return isInGroup
    ? `Confirm that no copy of the whole \`struct_group()\` is meant to include ${name}.`
    : undefined;
}
