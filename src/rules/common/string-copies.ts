import { buffersAreApart } from '../../analysis/obligations/buffers.js';
import type { Obligation } from '../../analysis/obligations/obligation.js';
import { fateOfResult, resultIsIgnored } from '../../analysis/obligations/results.js';
import { withoutLeftovers } from '../../analysis/obligations/unused.js';
import type { Copy } from '../../analysis/strings/copy.js';
import { isNonstring, operandOf, quoted } from '../../analysis/strings/operands.js';
import { tracepointAssignment } from '../../analysis/strings/tracepoints.js';
import { argumentsOf, callNode, findCalls, type Call } from '../../c/calls.js';
import { definitionsOf } from '../../c/definitions.js';
import { code } from '../../c/quoting.js';
import type { Splice } from '../../c/text.js';
import { typesOf } from '../../c/type-resolver.js';
import { placesOf } from '../../c/word-index.js';
import { buildAt } from '../../kernel/build.js';
import { WITHOUT_STRING_LIBRARY } from '../../kernel/folders.js';
import type { ProposedFix, Report, RuleContext } from '../rule.js';
import { asDuplicate } from './duplicate-string.js';

/** What to do about one call: the sentences that follow the rule's own statement of the problem. */
export interface Advice {
  readonly text: string;
  /** In place of the rule's own statement, where that is not what is wrong here. */
  readonly problem?: string | undefined;
  readonly notice?: string | undefined;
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
  const retirement = { retired: name, remedies: ['strscpy', 'strscpy_pad', 'strtomem'] };

  return (context) => {
    const { file } = context;
    const calls = findCalls(file, names).filter((call) => context.mayBeTouched(call));
    if (WITHOUT_STRING_LIBRARY.test(file.path)) return [];
    const reports = calls.map((call): Report => {
      const { start, end } = call;
      const own =
        buildAt(context, start).redefinitionOf(name) ??
        definitionsOf(file, name).map((span) => ({ ...span, file }))[0];
      if (own) {
        const advice = `${own.file === file ? 'This file' : code(own.file.path)} defines its own \`${name}()\`; if that does the same, replace it with \`strscpy()\`.`;
        return { start, end, message: `${problem} ${advice}`, notice: true };
      }
      const advice = adviceOn(context, call, copier);
      return {
        start,
        end,
        message: `${advice.problem ?? problem} ${advice.text}`,
        fix: advice.fix,
        notice: advice.notice,
        ...retirement,
      };
    });
    // `#define copy strlcpy` calls it under another name.
    const aliases = placesOf(file, name).flatMap((start): Report[] => {
      const macro = file.macroAt(start);
      if (!macro || macro.name === name || file.codeOf(macro.body).trim() !== name) return [];
      return [
        { start, end: start + name.length, message: `${problem} ${copier.generalAdvice}`, ...retirement },
      ];
    });
    return [...reports, ...aliases];
  };
}

function adviceOn(context: RuleContext, call: Call, copier: CopyFunction): Advice {
  const build = buildAt(context, call.start);
  if (build.kind === 'shared')
    return {
      text: 'This code is also built outside the kernel, where there is no `strscpy()`; use `snprintf()` with `"%s"`.',
    };
  if (!build.has('strscpy')) {
    return {
      text: 'Its replacement, `strscpy()`, needs Linux 4.3; until then use `snprintf()` with `"%s"`.',
    };
  }
  const copy = call.args.length === copier.argumentCount ? copyAt(context, call) : undefined;
  if (!copy) return { text: copier.generalAdvice };
  const duplicate = asDuplicate(copy);
  if (!duplicate) return copier.advise(copy);
  const problem = `This allocates room for a string and copies it with \`${call.name}()\`, which is deprecated.`;
  return { problem, text: `Use \`${duplicate.helper}()\`, which does both.`, fix: duplicate.fix };
}

/** Undefined for a call that could not be parsed. */
export function copyAt(context: RuleContext, call: Call): Copy | undefined {
  const inTracepoint = tracepointAssignment(context.file, call);
  const node = inTracepoint ?? callNode(context.file, call);
  const list = node ? argumentsOf(node) : [];
  const [destination, source] = list;
  if (!node || !destination || !source || list.length !== call.args.length) return undefined;
  const result = inTracepoint ? 'unused' : fateOfResult(node);
  return {
    context,
    types: typesOf(context),
    build: buildAt(context, call.start),
    call,
    node,
    destination,
    source,
    result,
  };
}

/** A fix to `strscpy()` or `strscpy_pad()` whose result is dropped. */
export function toStrscpy(
  copy: Copy,
  splices: readonly Splice[] | undefined,
  relies: readonly Obligation[],
  doubt?: string,
): ProposedFix | undefined {
  const areApart = buffersAreApart(copy, operandOf(copy.destination, copy.types));
  return (
    splices && {
      splices: withoutLeftovers(splices, copy.context),
      relies: [...relies, areApart, ...resultIsIgnored(copy.node, copy.result)],
      caveat: toConfirm(doubt),
    }
  );
}

export function toConfirm(doubt: string | undefined): string | undefined {
  return doubt && `Confirm that ${doubt}.`;
}

/** What to do where either side is `__nonstring`, with a helper that the place has. */
export function adviseOnNonstring({ source, destination, types, build }: Copy): Advice | undefined {
  const field = [source, destination].find((argument) => isNonstring(argument, types));
  if (!field) return undefined;
  const [helper, byHand] =
    field === source
      ? ['memtostr', '`memcpy()` with its `strnlen()`, and add the terminator']
      : ['strtomem_pad', '`memcpy()` with the `strnlen()` of the source'];
  const fits = build.has(helper) && operandOf(destination, types).kind === 'array';
  return {
    text: `${quoted(field)} is \`__nonstring\`, so \`strscpy()\` does not suit it. Use ${fits ? code(`${helper}()`) : byHand}.`,
  };
}
