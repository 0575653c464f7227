import { allocationsIn, type Allocation } from '../analysis/allocations/calls.js';
import { namesAreTheKernels } from '../analysis/obligations/names.js';
import { isSizeof } from '../analysis/values/terms.js';
import { rewriteCall } from '../c/rewrite-call.js';
import { buildAt } from '../kernel/build.js';
import { ARITHMETIC_LINK } from '../kernel/links.js';
import type { Report, Rule, RuleContext } from './rule.js';

export const allocArrayArgs: Rule = {
  id: 'alloc-array-args',
  severity: 'warning',
  summary: '`sizeof` passed as the count of a two-factor allocator',
  link: ARITHMETIC_LINK,
  kernelOnly: true,
  check: (context) => allocationsIn(context).flatMap((allocation) => report(allocation, context) ?? []),
};

function report({ call, sizeAt, takesCount }: Allocation, context: RuleContext): Report | undefined {
  const { file } = context;
  const [count, size] = call.args.slice(sizeAt);
  if (!takesCount || !count || !size || !/^[\s(]*sizeof\b/.test(file.codeOf(count))) return undefined;
  if (/\bsizeof\b/.test(file.codeOf(size)) && !file.codeOf(size).includes('/')) return undefined;
  const countNode = context.mayBeTouched(call) ? file.parseExpression(count) : undefined;
  if (!countNode || !isSizeof(countNode)) return undefined;
  // Its first release did take the size first.
  if (call.name === 'kmemdup_array' && !buildAt(context, call.start).has(call.name)) return undefined;

  const args = { [sizeAt]: [file.oneLine(size)], [sizeAt + 1]: [file.oneLine(count)] };
  const splices = rewriteCall(file, call, { args });
  const isKernels = namesAreTheKernels([{ name: call.name, offset: call.start, gain: -1 }]);
  const hasComment =
    file.commentsIn({ start: count.start, end: call.args[sizeAt + 2]?.start ?? call.end }).length > 0;
  return {
    start: call.start,
    end: call.end,
    message: `\`${call.name}()\` takes the number of elements first and their size second, but here \`sizeof\` is the count. That misleads readers and draws a warning from newer compilers. Swap the two arguments.`,
    fix: splices && !hasComment ? { splices, relies: isKernels } : undefined,
  };
}
