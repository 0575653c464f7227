import { isOnlyInDebugBuilds } from '../../analysis/debug-code.js';
import { findCalls, type Call } from '../../c/calls.js';
import type { SourceFile } from '../../c/source-file.js';
import { looksLikeConstant, looksLikeTypeName } from '../../c/vocabulary.js';
import { buildAt, IN_BACKPORT } from '../../kernel/build.js';
import { deprecatedLink } from '../../kernel/links.js';
import type { Report, Rule, RuleContext } from '../rule.js';
import { warnAndReturn } from './warn-and-return.js';

const NAMES = new Set(['BUG', 'BUG_ON']);

const HARM =
  'stops the thread where it stands, locks and all, and often takes the machine and its log with it';

const FOR_DEBUGGING = 'Only a debug build has this check, where stopping at once may be what is wanted.';

export const bug: Rule = {
  id: 'bug',
  severity: 'warning',
  summary: '`BUG()` and `BUG_ON()`, which crash the kernel instead of recovering',
  link: deprecatedLink('bug-and-bug-on'),
  kernelOnly: true,
  modernForm: /\bWARN(?:_ON)?(?:_ONCE)?\s*\(/,
  check(context) {
    const { file } = context;
    return findCalls(file, NAMES)
      .filter((call) => context.mayBeTouched(call) && isUse(file, call))
      .map((call) => ({
        ...reportOf(context, call),
        notice: isOnlyInDebugBuilds(file, call.start)
          ? FOR_DEBUGGING
          : buildAt(context, call.start).isBackport && IN_BACKPORT,
      }));
  },
};

function isUse(file: SourceFile, call: Call): boolean {
  const isKernelsOwn = call.name === 'BUG' ? call.args.length === 0 : call.args.length > 0;
  return isKernelsOwn && !NAMES.has(file.macroAt(call.start)?.name ?? '');
}

function reportOf(context: RuleContext, call: Call): Report {
  const { file } = context;
  const { start, end } = call;
  const harm = `\`${call.name}()\` ${HARM}.`;
  if (looksConstant(file, call)) {
    const advice = 'If this condition is known at compile time, use `BUILD_BUG_ON()`; else `WARN_ON_ONCE()`.';
    return { start, end, message: `${harm} ${advice}` };
  }
  const fix = warnAndReturn(context, call);
  const advice = fix
    ? 'Warn with `WARN_ON_ONCE()` and return an error instead.'
    : call.name === 'BUG'
      ? 'Use `WARN_ON_ONCE(1)`, undo whatever has been done so far, and leave as gracefully as possible.'
      : 'Use `if (WARN_ON_ONCE(…))`, undo whatever has been done so far, and leave as gracefully as possible.';
  return { start, end, message: `${harm} ${advice}`, fix };
}

function looksConstant(file: SourceFile, { open, end }: Call): boolean {
  const condition = file.code
    .slice(open, end)
    .replace(/\b(?:sizeof|offsetof|ARRAY_SIZE)\s*\([^()]*\)/g, 'SIZE');
  const names = condition.match(/\b[A-Za-z_]\w*\(?/g) ?? [];
  return names.length > 0 && names.every((name) => looksLikeConstant(name) || looksLikeTypeName(name));
}
