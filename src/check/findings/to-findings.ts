import type { FileContext } from '../../analysis/context.js';
import type { SourceText } from '../../c/text.js';
import { buildAt } from '../../kernel/build.js';
import { fileBuildOf } from '../../kernel/file-build.js';
import type { Rule } from '../../rules/rule.js';
import { linesOfSpan, type TouchedLines } from '../change/touched-lines.js';
import type { Config } from '../config/config.js';
import type { Gate } from '../fixes/gate.js';
import { sortSplices, toLineEdits } from '../fixes/splices.js';
import { MAX_FIXED_LINE_LENGTH } from '../limits.js';
import type { Finding, Fix } from './finding.js';
import { Fingerprints } from './fingerprint.js';
import { ignoreComments } from './ignore-comments.js';
import { binds, ruleOn, type RuleReport, type Ruling } from './in-context.js';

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
  const isSilenced = ignoreComments(source);
  const fingerprints = new Fingerprints(source);
  const findings: Finding[] = [];
  for (const { rule, report } of reports.toSorted((one, other) => one.report.start - other.report.start)) {
    const lines = linesOfSpan(source, report);
    if (!report.causedByChange && !touched.hasAddedLine(lines)) continue;
    // Before silencing, so that silencing one of two equal findings does not rename the other.
    const fingerprint = fingerprints.next(rule.id, report);
    if (isSilenced(rule.id, lines)) continue;
    const { kind } = rule.isConvention
      ? fileBuildOf(context.kernels)(source)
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
      fix: fix ? toFix(source, rule, fix) : null,
    });
  }
  return findings;
}

function toFix(source: SourceText, rule: Rule, proposed: NonNullable<Ruling['fix']>): Fix | null {
  const splices = sortSplices(proposed.splices)
    .map(({ start, end, text }) => ({ start, end, text }))
    .filter((splice) => splice.text !== source.slice(splice));
  if (splices.length === 0) return null;
  let previousEnd = 0;
  for (const { start, end } of splices) {
    if (!(previousEnd <= start && start <= end && end <= source.text.length)) {
      throw new RangeError(
        `a fix of ${rule.id} overlaps itself or leaves the file, at line ${source.lineOf(start)}`,
      );
    }
    previousEnd = end;
  }
  const isOnLongLine = (offset: number): boolean => {
    const { start, end } = source.lineSpan(source.lineOf(offset));
    return end - start > MAX_FIXED_LINE_LENGTH;
  };
  if (splices.some(({ start, end }) => isOnLongLine(start) || isOnLongLine(end))) return null;
  const caveat = proposed.safety === 'review' ? { caveat: proposed.caveat } : {};
  return { safety: proposed.safety, ...caveat, edits: toLineEdits(source, splices), splices };
}
