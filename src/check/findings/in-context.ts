import type { FileContext } from '../../analysis/context.js';
import { code } from '../../c/quoting.js';
import { readSources } from '../../c/source-cache.js';
import { buildAt, type Build } from '../../kernel/build.js';
import { mayBeKernel, type CodeKind } from '../../kernel/code-kind.js';
import { TEST_FOLDERS } from '../../kernel/folders.js';
import { helperNamed } from '../../kernel/helpers.js';
import type { ProposedFix, Report, Rule, Severity } from '../../rules/rule.js';
import type { Config } from '../config/config.js';
import type { Gate, Passage } from '../fixes/gate.js';

export interface RuleReport {
  readonly rule: Rule;
  readonly report: Report;
}

/** What a report comes to, once the build context of its place and the gate have had their say. */
export interface Ruling {
  readonly severity: Severity;
  readonly message: string;
  readonly fix:
    (Exclude<Passage, { safety: 'none' }> & Pick<ProposedFix, 'splices' | 'elsewhere'>) | undefined;
}

const IN_A_TEST = 'This is a test, which chooses its own inputs, so it is not worth a rewrite by hand.';

/** Whether the rule has anything to say of such code. */
export function binds(rule: Rule, kind: CodeKind | undefined): boolean {
  if (kind === 'generated' || (kind === 'other-kernel' && rule.isConvention)) return false;
  return !rule.kernelOnly || mayBeKernel(kind);
}

export function ruleOn(
  { rule, report }: RuleReport,
  context: FileContext,
  config: Config,
  gate: Gate,
): Ruling {
  const build = buildAt(context, report.start);
  const { remedies, retired } = report;
  if (remedies && build.standsInFor(remedies, retired)) {
    const reason =
      'This code stands in for a helper that older kernels lack, so it can stay for as long as they are supported.';
    return { severity: 'notice', message: `${report.message} ${reason}`, fix: undefined };
  }
  const { severity, reason } = weigh(rule, report, build, config);
  const sentences = [report.message, ...(reason === undefined ? [] : [reason])];
  const passage = report.fix && passEachFile(report.fix, rule, context, gate);
  if (passage?.safety === 'none') sentences.push(`There is no automatic fix, because ${passage.reason}.`);
  const fix = report.fix && passage && passage.safety !== 'none' ? { ...report.fix, ...passage } : undefined;
  const isSpared =
    !fix &&
    severity === 'warning' &&
    (remedies ?? retired) &&
    !config.rules[rule.id] &&
    TEST_FOLDERS.test(context.file.path);
  return isSpared
    ? { severity: 'notice', message: [...sentences, IN_A_TEST].join(' '), fix }
    : { severity, message: sentences.join(' '), fix };
}

function weigh(
  rule: Rule,
  { notice, remedies, retired }: Report,
  build: Build,
  config: Config,
): { severity: Severity; reason?: string } {
  const configured = config.rules[rule.id];
  const chosen = configured === 'off' ? undefined : configured;
  const upTo = (severity: Severity): Severity =>
    severity === 'error' && !rule.isConvention && build.kind === 'unknown' ? 'warning' : severity;
  const removal = retired && build.removalOf(retired);
  if (removal) {
    const reason = `The build breaks here from Linux ${removal} on, which no longer has ${code(`${retired}()`)}.`;
    return { severity: upTo(chosen ?? 'error'), reason };
  }
  // A harmless case stays a notice however strictly the rule is set, and so does one that nobody can settle.
  if (notice && rule.severity !== 'notice')
    return { severity: 'notice', ...(notice !== true && { reason: notice }) };
  const available = remedies?.filter((name) => build.has(name));
  if (available?.length === 0) return { severity: 'notice' };
  if (chosen) return { severity: upTo(chosen) };
  if (retired && helperNamed(retired).until && build.defines(retired)) {
    return {
      severity: 'notice',
      reason: 'The driver provides this call itself where the kernel no longer does.',
    };
  }
  // It is not certain that the author can do anything about it.
  const isInDoubt = rule.severity === 'error' && available?.every((name) => build.doubtAbout(name));
  return { severity: isInDoubt ? 'warning' : upTo(rule.severity) };
}

/** What a fix writes in another file has to pass in that file's own context. */
function passEachFile(fix: ProposedFix, rule: Rule, context: FileContext, gate: Gate): Passage {
  const others = (fix.elsewhere ?? []).flatMap(({ path, splices }) =>
    readSources(context.repository, [path]).map((file) =>
      gate({ splices, relies: [] }, rule, { ...context, file }),
    ),
  );
  const passages = [gate(fix, rule, context), ...others];
  const caveats = new Set(passages.flatMap((passage) => (passage.safety === 'review' ? passage.caveat : [])));
  const refusal = passages.find(({ safety }) => safety === 'none');
  return (
    refusal ?? (caveats.size > 0 ? { safety: 'review', caveat: [...caveats].join(' ') } : { safety: 'safe' })
  );
}
