import { obstaclesToFlexible } from '../../analysis/structs/member-uses.js';
import { describeRecord, placementOf } from '../../analysis/structs/placement.js';
import type { Member } from '../../analysis/structs/records.js';
import { sizeUses } from '../../analysis/structs/size-uses.js';
import { distinctUses, listUses, type Use } from '../../analysis/structs/struct-use.js';
import { Mentions } from '../../analysis/structs/type-mentions.js';
import type { Splice } from '../../c/text.js';
import { isUapi } from '../../kernel/folders.js';
import { deprecatedLink } from '../../kernel/links.js';
import { flexibleForm } from '../common/flexible-array.js';
import { reportMembers, type Verdict } from '../common/member-reports.js';
import type { Rule, RuleContext } from '../rule.js';
import { adjustment } from './size-adjustment.js';
import { hasVariableLength, isPadding } from './variable-length.js';

export const oneElementArray: Rule = {
  id: 'one-element-array',
  severity: 'warning',
  summary: 'A trailing `[1]` member that stands for any number of elements',
  link: deprecatedLink('zero-length-and-one-element-arrays'),
  kernelOnly: false,
  check: (context) => reportMembers(context, 1, judge),
};

function judge(context: RuleContext, member: Member): Verdict | undefined {
  if (placementOf(member).kind !== 'end') return undefined;
  const { file } = context;
  const record = describeRecord(member.record);
  const subject = `\`${member.name}[1]\` ends ${record}`;
  const harmless: Verdict = {
    notice: true,
    message: `${subject}, though nothing here suggests a variable length. If it does stand for any number of elements, make it a flexible array and adjust every use of the struct's size.`,
  };
  if (isPadding(member)) return harmless;

  const mentions = new Mentions(context, member);
  const sizes = sizeUses(context, mentions);
  if (!hasVariableLength(member, mentions) && !sizes.some((use) => addsElements(use, member)))
    return harmless;

  const problem = `${subject} as a one-element array, so \`sizeof\` counts an element that may not be there, and bounds checks reject any index past the first.`;
  const { advice, splices, remedies } = flexibleForm(context, member);
  const sentence = advice.charAt(0).toUpperCase() + advice.slice(1);
  const dependent = distinctUses([
    ...mentions.storage,
    ...sizes,
    ...obstaclesToFlexible(context, member, mentions),
  ]);
  const isAllInSight = mentions.sight.reach !== 'partial' && !file.macroAt(member.start) && !isUapi(file);
  const adjustments = isAllInSight && splices ? adjustAll(context, member, dependent) : undefined;
  if (!splices || !adjustments) {
    const listed = dependent.length > 0 ? listUses(dependent, file) : undefined;
    return { remedies, message: `${problem} ${sentence}. ${whatElseChanges(context, listed, isAllInSight)}` };
  }

  const others =
    mentions.sight.reach === 'folder' ? 'device, protocol or code outside this folder' : 'device or protocol';
  const whenEmpty =
    adjustments.length > 0 ? `, and that \`${member.name}[0]\` is never touched when the count is 0` : '';
  const caveat = `Confirm that no ${others} expects the old size of ${record}${whenEmpty}.`;
  const sums =
    dependent.length > 0 ? `, and stop taking the element back out at ${listUses(dependent, file)}` : '';
  return {
    message: `${problem} ${sentence}${sums}.`,
    fix: { relies: [], splices: [...splices, ...adjustments], caveat },
  };
}

/** Undefined unless every use can be adjusted. */
function adjustAll(context: RuleContext, member: Member, uses: readonly Use[]): Splice[] | undefined {
  const splices: Splice[] = [];
  for (const use of uses) {
    const own = adjustment(context, member, use);
    // Two sizes in one sum cannot both claim its `- 1`.
    if (!own || own.some((one) => splices.some((other) => one.start < other.end && other.start < one.end)))
      return undefined;
    splices.push(...own);
  }
  return splices;
}

function whatElseChanges({ file }: RuleContext, listed: string | undefined, isAllInSight: boolean): string {
  if (isUapi(file))
    return 'User space depends on the size of the struct, so keep that as it is, with a union of the flexible array and one element of padding.';
  const unseen = 'every `sizeof`, pointer step, variable and embedding of it in other files';
  if (listed === undefined)
    return isAllInSight
      ? 'The struct may then shrink by one element.'
      : `The struct then shrinks, so adjust ${unseen}.`;
  return `The struct then shrinks, so adjust ${listed} with it${isAllInSight ? '' : `, and check ${unseen}`}.`;
}

/** `struct_size()` on this member, or the struct's size with something added or taken away. */
function addsElements({ kind, file, start, end }: Use, member: Member): boolean {
  if (kind !== 'sized') return false;
  const code = file.code.slice(start, end);
  if (code.startsWith('struct_size')) return code.includes(member.name);
  return (
    code.startsWith('sizeof') &&
    /^\s*(?:-\s*(?:1\b|sizeof)|\+[^;,]{0,120}(?:-\s*1\b|\*\s*sizeof|\)\s*\*))/.test(
      file.code.slice(end, end + 160),
    )
  );
}
