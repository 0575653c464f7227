import type { FileContext } from '../../analysis/context.js';
import { code } from '../../c/quoting.js';
import { readSources } from '../../c/source-cache.js';
import { buildAt, mayBeKernel } from '../../kernel/build.js';
import type { CodeKind } from '../../kernel/code-kind.js';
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
  const sentences = [report.message, ...(typeof report.notice === 'string' ? [report.notice] : [])];
  const configured = config.rules[rule.id];
  const chosen = configured === 'off' ? undefined : configured;
  let severity = chosen ?? rule.severity;
  const removal = retired === undefined ? undefined : build.removalOf(retired);
  if (removal !== undefined) {
    sentences.push(
      `The build breaks here from Linux ${removal} on, which no longer has ${code(`${retired}()`)}.`,
    );
    severity = chosen ?? 'error';
  } else if ((report.notice && rule.severity !== 'notice') || remedies?.every((name) => !build.has(name))) {
    // A harmless case stays a notice however strictly the rule is set, and so does one that nobody can settle.
    severity = 'notice';
  }
  if (severity === 'error' && !rule.isConvention && build.kind === 'unknown') severity = 'warning';

  const passage = report.fix && passEachFile(report.fix, rule, context, gate);
  if (passage?.safety === 'none') sentences.push(`There is no automatic fix, because ${passage.reason}.`);
  const fix = report.fix && passage && passage.safety !== 'none' ? { ...report.fix, ...passage } : undefined;
  return { severity, message: sentences.join(' '), fix };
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
