import {
  arrayNeedsNoSize,
  staysLastAndNotAlone,
  structMayShrink,
} from '../../analysis/obligations/flexible-array.js';
import { describeRecord, placementOf } from '../../analysis/structs/placement.js';
import type { Member } from '../../analysis/structs/records.js';
import { StructUsage } from '../../analysis/structs/struct-usage.js';
import { listUses, type StructUse } from '../../analysis/structs/struct-use.js';
import { allUsersOf, nearbyUsersOf } from '../../analysis/structs/user-files.js';
import { code } from '../../c/quoting.js';
import { isUapi } from '../../kernel/folders.js';
import { deprecatedLink } from '../../kernel/links.js';
import { flexibleForm } from '../common/flexible-array.js';
import { reportMembers, type Verdict } from '../common/member-reports.js';
import { rewriteSizes, splicesByFile } from '../common/size-rewrites.js';
import type { Rule, RuleContext } from '../rule.js';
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

  const nearby = new StructUsage(context, member, nearbyUsersOf(context));
  if (!hasVariableLength(nearby) && !nearby.uses.some((use) => addsElements(use, member))) return harmless;

  const problem = `${subject} as a one-element array, so \`sizeof\` counts an element that may not be there, and bounds checks reject any index past the first.`;
  const { advice, splices, remedies } = flexibleForm(context, member);
  const sentence = advice.charAt(0).toUpperCase() + advice.slice(1);
  if (isUapi(file)) {
    const keep =
      'User space depends on the size of the struct, so keep that as it is, with a union of the flexible array and one element of padding.';
    return { remedies, message: `${problem} ${sentence}. ${keep}` };
  }
  if (!splices)
    return { remedies, message: `${problem} ${sentence}, and adjust every use of the struct's size.` };

  // The search of a whole repository is spared where a fix is out of the question.
  const isHopeless = nearby.usesOfKind('embedded', 'array', 'object', 'stepped', 'opaque').length > 0;
  const usage =
    isHopeless || allUsersOf(context) === nearby.users ? nearby : new StructUsage(context, member);
  const rewrites = rewriteSizes(context, usage);
  const [corrected, kept] = (['corrected', 'kept'] as const).map((kind) => {
    const uses = rewrites.filter((rewrite) => rewrite.kind === kind).map(({ use }) => use);
    return uses.length > 0 ? listUses(uses, file) : undefined;
  });
  const { folder } = usage.users;
  const others =
    folder === undefined ? 'device or protocol' : `device, protocol or code outside ${code(folder)}`;
  const doubts = [
    `no ${others} expects the old size of ${record}`,
    corrected && `\`${member.name}[0]\` is never touched when the count is 0`,
    kept && 'the sizes that keep one element are meant to',
  ];
  const steps = [
    sentence,
    corrected && `stop taking the element back out at ${corrected}`,
    kept && `add it to ${kept}`,
  ];
  const relies = [
    structMayShrink(
      usage,
      rewrites.map(({ use }) => use),
    ),
    staysLastAndNotAlone(usage),
    arrayNeedsNoSize(usage),
  ];
  const isFixed = relies.every((obligation) => obligation(context).kind !== 'broken');
  return {
    message: `${problem} ${isFixed ? steps.filter(Boolean).join(', and ') : sentence}.`,
    notice:
      usage.isUnused &&
      !file.path.endsWith('.c') &&
      'No code uses this struct, so the header may only mirror an interface that is kept elsewhere.',
    fix: {
      ...splicesByFile(file, splices, rewrites),
      relies,
      caveat: `Confirm that ${doubts.filter(Boolean).join(', and that ')}.`,
    },
  };
}

/** `struct_size()` on this member, or the struct's size with something added or taken away. */
function addsElements({ kind, file, start, end }: StructUse, member: Member): boolean {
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
