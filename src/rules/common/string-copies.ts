import type { Copy } from '../../analysis/strings/copy.js';
import { tracepointAssignment } from '../../analysis/strings/tracepoints.js';
import { argumentsOf, callNode, findCalls, type Call } from '../../c/calls.js';
import { definitionsOf } from '../../c/definitions.js';
import { isResultUnused } from '../../c/expressions.js';
import type { Splice } from '../../c/text.js';
import { typesOf } from '../../c/type-resolver.js';
import { fallbacksFor, userSpaceArms } from '../../kernel/compatibility.js';
import { WITHOUT_STRING_LIBRARY } from '../../kernel/folders.js';
import type { ProposedFix, Report, RuleContext } from '../rule.js';

/** What to do about one call: the sentences that follow the rule's own statement of the problem. */
export interface Advice {
  readonly text: string;
  readonly fix?: ProposedFix | undefined;
}

interface CopyFunction {
  readonly name: string;
  readonly argumentCount: number;
  readonly problem: string;
  /** For a call that could not be parsed. */
  readonly generalAdvice: string;
  advise(copy: Copy): Advice;
}

/** Makes a rule's `check`: a report for every call that is built where `strscpy()` could be called. */
export function checkCopies(copier: CopyFunction): (context: RuleContext) => Report[] {
  const { name, problem } = copier;
  const names = new Set([name]);

  return (context) => {
    const { file } = context;
    const calls = findCalls(file, names).filter((call) => context.mayBeTouched(call));
    if (calls.length === 0 || WITHOUT_STRING_LIBRARY.test(file.path)) return [];
    const isUserSpace = userSpaceArms(file);
    const fallbacks = ['strscpy', 'strscpy_pad', 'strtomem'].map((helper) => fallbacksFor(file, helper));
    const isOwn = definitionsOf(file, name).length > 0;

    const reportOn = (call: Call): Pick<Report, 'message' | 'notice' | 'fix'> => {
      if (fallbacks.some((isFallback) => isFallback(call.start))) {
        const advice = 'This call stands in for its replacement on older kernels; drop it along with them.';
        return { message: `${problem} ${advice}`, notice: true };
      }
      if (isOwn) {
        const advice = `This file defines its own \`${name}()\`; if that does the same, replace it with \`strscpy()\`.`;
        return { message: `${problem} ${advice}`, notice: true };
      }
      const { text, fix } = adviceOn(context, call, copier);
      return { message: `${problem} ${text}`, fix };
    };
    return calls
      .filter((call) => !isUserSpace(call.start))
      .map((call) => ({ start: call.start, end: call.end, ...reportOn(call) }));
  };
}

function adviceOn(context: RuleContext, call: Call, copier: CopyFunction): Advice {
  if (!context.target.has('strscpy')) {
    return {
      text: 'Its replacement, `strscpy()`, needs Linux 4.3; until then use `snprintf()` with `"%s"`.',
    };
  }
  const inTracepoint = tracepointAssignment(context.file, call);
  const node = inTracepoint ?? callNode(context.file, call);
  const list = node ? argumentsOf(node) : [];
  const [destination, source] = list;
  if (!node || !destination || !source || list.length !== copier.argumentCount) {
    return { text: copier.generalAdvice };
  }
  const usesResult = !inTracepoint && !isResultUnused(node);
  return copier.advise({ context, types: typesOf(context), call, node, destination, source, usesResult });
}

/** Safe where nothing is in doubt. Each doubt completes "Confirm that …". */
export function fixUnless(
  doubts: readonly (string | undefined)[],
  splices: readonly Splice[] | undefined,
): ProposedFix | undefined {
  if (!splices) return undefined;
  const open = doubts.filter((doubt) => doubt !== undefined);
  if (open.length === 0) return { safety: 'safe', splices };
  return { safety: 'review', splices, caveat: `Confirm that ${open.join(', and that ')}.` };
}

export function doubtOnIgnoredResult({ context }: Copy): string | undefined {
  return context.target.has('unchecked-strscpy')
    ? undefined
    : 'your kernel lets the result of `strscpy()` be ignored, as it was `__must_check` before Linux 4.16';
}
