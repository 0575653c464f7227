import { linesOfSpan } from '../../analysis/change.js';
import type { FileContext } from '../../analysis/context.js';
import { isSilenced } from '../../analysis/ignore-comments.js';
import { buildAt } from '../../kernel/build.js';
import { fileBuildOf } from '../../kernel/file-build.js';
import type { TouchedLines } from '../change/touched-lines.js';
import type { Config } from '../config/config.js';
import type { Gate } from '../fixes/gate.js';
import type { Finding } from './finding.js';
import { Fingerprints } from './fingerprint.js';
import { binds, ruleOn, type RuleReport } from './in-context.js';
import { toFix } from './to-fix.js';

/** The reports that count, in the order of the file: those on touched lines that no comment silences. */
export function toFindings(
  context: FileContext,
  reports: readonly RuleReport[],
  touched: TouchedLines,
  config: Config,
  gate: Gate,
): Finding[] {
  const source = context.file;
  if (reports.length === 0) return [];

  const fingerprints = new Fingerprints(source);
  const findings: Finding[] = [];
  for (const { rule, report } of reports.toSorted((one, other) => one.report.start - other.report.start)) {
    const lines = linesOfSpan(source, report);
    if (!report.causedByChange && !touched.hasAddedLine(lines)) continue;
    // Before silencing, so that silencing one of two equal findings does not rename the other.
    const fingerprint = fingerprints.next(rule.id, report);
    if (isSilenced(source, rule.id, lines)) continue;
    const { kind } = rule.isConvention
      ? fileBuildOf(source, context.kernels)
      : buildAt(context, report.start);
    if (!binds(rule, kind)) continue;
    const { severity, message, fix } = ruleOn({ rule, report }, context, config, gate);
    findings.push({
      rule: rule.id,
      severity,
      path: source.path,
      ...lines,
      column: report.start - source.lineSpan(lines.line).start + 1,
      message,
      link: rule.link,
      fingerprint,
      span: { start: report.start, end: report.end },
      ...(fix ? toFix(context, rule, fix) : { fix: null }),
    });
  }
  return findings;
}
