import type { SourceText } from '../../c/text.js';
import type { ProposedFix, Report, Rule, Severity } from '../../rules/rule.js';
import { linesOfSpan, type TouchedLines } from '../change/touched-lines.js';
import type { Config } from '../config/config.js';
import { sortSplices, toLineEdits } from '../fixes/splices.js';
import { MAX_FIXED_LINE_LENGTH } from '../limits.js';
import type { Finding, Fix } from './finding.js';
import { Fingerprints } from './fingerprint.js';
import { ignoreComments } from './ignore-comments.js';

export interface RuleReport {
  readonly rule: Rule;
  readonly report: Report;
}

/** The reports that count, in the order of the file: those on touched lines that no comment silences. */
export function toFindings(
  source: SourceText,
  reports: readonly RuleReport[],
  touched: TouchedLines,
  config: Config,
): Finding[] {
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
    findings.push({
      rule: rule.id,
      severity: severityOf(rule, report, config),
      path: source.path,
      ...lines,
      column: report.start - source.lineSpan(lines.line).start + 1,
      message: report.message,
      link: rule.link,
      fingerprint,
      fix: report.fix ? toFix(source, rule, report.fix) : null,
    });
  }
  return findings;
}

/** A case that the rule itself finds harmless stays a notice, however strictly the rule is set. */
function severityOf(rule: Rule, report: Report, config: Config): Severity {
  if (report.notice && rule.severity !== 'notice') return 'notice';
  const configured = config.rules[rule.id];
  return configured === undefined || configured === 'off' ? rule.severity : configured;
}

function toFix(source: SourceText, rule: Rule, proposed: ProposedFix): Fix | null {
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
