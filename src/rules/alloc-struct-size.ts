import { sizesOfKind } from '../analysis/allocations/classify.js';
import type { SizeSite } from '../analysis/allocations/size-sites.js';
import type { StructShape } from '../analysis/allocations/struct-shape.js';
import { buildAt } from '../kernel/build.js';
import { ARITHMETIC_LINK } from '../kernel/links.js';
import { ownHeadersOf } from '../kernel/own-headers.js';
import { describeSite, narrowingAdvice, noticeFor } from './common/allocation-reports.js';
import { sizeFix } from './common/size-fix.js';
import { structSizeCall } from './common/struct-size-call.js';
import type { ProposedFix, Report, Rule, RuleContext } from './rule.js';

export const allocStructSize: Rule = {
  id: 'alloc-struct-size',
  severity: 'error',
  summary: 'A header plus a trailing array as the size of an allocation',
  link: ARITHMETIC_LINK,
  kernelOnly: true,
  check: (context) => sizesOfKind(context, 'struct').map((size) => report(size, size.shape, context)),
};

function report(site: SizeSite, shape: StructShape, context: RuleContext): Report {
  const notice = noticeFor(site, context);
  const member = shape.array?.path ?? shape.namedMember;
  const array = member === undefined ? 'an array' : `its trailing array \`${member}\``;
  const risk = notice
    ? 'which nothing checks against the definition'
    : 'which can wrap around and allocate less memory than the code goes on to use';
  return {
    start: site.span.start,
    end: site.span.end,
    notice,
    message: `${describeSite(site)} adds up a struct and ${array} by hand, ${risk}. ${remedy(site, shape, context)}`,
    remedies: ['struct_size'],
    fix: fixFor(site, shape, context),
  };
}

function remedy(site: SizeSite, { array, namedMember }: StructShape, context: RuleContext): string {
  if (!buildAt(context, site.size.start).has('struct_size'))
    return 'The target kernel has no helper for this, so check the count against a limit first.';
  const use = `\`struct_size()\`, so that the allocation fails on overflow${narrowingAdvice(site)}.`;
  if (array?.isOneElement)
    return `Make \`${array.path}\` a flexible array, which \`sizeof\` does not count, and then use ${use}`;
  return array || namedMember !== undefined ? `Use ${use}` : `If the struct ends in that array, use ${use}`;
}

function fixFor(site: SizeSite, shape: StructShape, context: RuleContext): ProposedFix | undefined {
  const { array, namedMember } = shape;
  const member = array?.path ?? namedMember;
  if (member === undefined || array?.isOneElement) return undefined;
  if (array ? array.isConditional && namedMember === undefined : mayBePointer(member, context))
    return undefined;
  const call = structSizeCall(shape, member, context);
  return call && sizeFix(site, { ...call, caveat: caveatFor(shape, member) }, context);
}

/** By how it is assigned, or declared in any struct in sight. `struct_size()` refuses a pointer. */
function mayBePointer(member: string, { file, kernels }: RuleContext): boolean {
  const name = member.split('.').at(-1) ?? '';
  const sign = new RegExp(`(?:->|\\.)\\s*${name}\\s*=(?!=)|\\w[\\s*]*\\*\\s*${name}\\s*;`);
  return ownHeadersOf(file, kernels).files.some((one) => one.text.includes(name) && sign.test(one.code));
}

function caveatFor({ array, header }: StructShape, member: string): string | undefined {
  if (!array)
    return `Confirm that \`${member}\` is the array that the struct ends in: its definition was not found.`;
  if (header.endsAt !== undefined) {
    return 'Confirm that nothing relies on the exact size: unlike `offsetof()`, `struct_size()` counts any padding at the end of the struct.';
  }
  return undefined;
}
