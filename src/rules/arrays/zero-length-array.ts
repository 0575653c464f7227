import { deprecatedLink } from '../links.js';
import type { ProposedFix, Rule, RuleContext } from '../rule.js';
import { flexibleForm, isUapi } from './flexible.js';
import { obstaclesToFlexible } from './member-uses.js';
import { Mentions } from './mentions.js';
import { describeRecord, holdersOf, isOpenEnded, placementOf } from './placement.js';
import type { Member } from './records.js';
import { reportMembers, type Verdict } from './reports.js';
import { MAX_NEIGHBOURS } from './sight.js';
import { describeUse, listUses, type Use } from './use.js';

export const zeroLengthArray: Rule = {
  id: 'zero-length-array',
  severity: 'warning',
  summary: 'A `[0]` member used as a trailing array',
  link: deprecatedLink('zero-length-and-one-element-arrays'),
  kernelOnly: false,
  page: {
    why:
      'To the compiler, `[0]` is an array with no room in it. `sizeof` of it is silently 0, nothing objects when ' +
      'a member is added after it, and bounds checks must either reject every access or ignore the array. ' +
      'A flexible array, `[]`, has the same layout, and turns the first two mistakes into compile errors.',
    fixes: [
      'The fix writes `[]`. In a union, or alone in a struct, C does not allow that, so it writes ' +
        '`DECLARE_FLEX_ARRAY()` (`__DECLARE_FLEX_ARRAY()` under `uapi/`).',
      '',
      '- `safe`: the struct is defined in a `.c` file and is only ever reached through pointers.',
      '- `review`: the struct is in a header or a macro, so some users are out of sight; or it is embedded in ' +
        'another, put in an array or declared as a variable; or the array goes to a macro that cannot be read.',
      '- None: some code takes the size of the member or initialises it other than in a static variable, which would no longer compile; or the ' +
        'macro is needed and the target lacks it, or it cannot express the member (two dimensions, several ' +
        'declarators, a type defined in place).',
    ].join('\n'),
    example: {
      before: 'struct packet {\n\tu16 length;\n\tu8 payload[0];\n};\n',
      after: 'struct packet {\n\tu16 length;\n\tu8 payload[];\n};\n',
    },
    notes:
      'A `[0]` in the middle of a struct marks an offset, and is a `notice`. For a header outside `include/`, ' +
      `uses are also sought in the C files of its folder, if there are at most ${MAX_NEIGHBOURS}.`,
  },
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
  const { advice, splices } = flexibleForm(context, member);
  const sentence = advice.charAt(0).toUpperCase() + advice.slice(1);
  if (!splices) return { message: `${problem} ${sentence}.`, notice: isInner || !context.isKernelCode };

  const mentions = new Mentions(context, member);
  const obstacles = obstaclesToFlexible(context, member, mentions);
  const breaking = obstacles.filter(({ kind }) => kind !== 'opaque');
  if (breaking.length > 0) {
    const change = `A flexible array has no size, and only a static variable can initialise one, so first change ${listUses(breaking, file)}`;
    return { message: `${problem} ${change}; then ${advice}.`, notice: isInner };
  }
  const caveat = caveatFor(context, member, mentions, obstacles[0]);
  const fix: ProposedFix =
    caveat === undefined ? { safety: 'safe', splices } : { safety: 'review', splices, caveat };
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
