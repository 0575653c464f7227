import { groupBy } from '../../c/group-by.js';
import { ConfigError } from '../../check/config/config.js';
import { counted, countsBySeverity } from '../../check/findings/counts.js';
import { describeTarget } from '../../check/findings/describe-target.js';
import type { Finding } from '../../check/findings/finding.js';
import { GitHubError } from '../../github/errors.js';
import type { Analysis } from '../analysis.js';
import { fixOf } from '../fix-of.js';
import type { UnknownOrigins } from '../imported.js';
import { boundedList, code, fenced, oneLine, paragraphs, place, prose } from './markdown.js';
import { commandHint } from './review-comment.js';

export const FAILURE_TITLE = 'The change could not be checked';

// Together with the fixed text, these stay below MAX_SUMMARY_BYTES.
const MAX_SKIPPED_BYTES = 12_000;
const MAX_FINDINGS_BYTES = 28_000;
const MAX_MISTAKE_LINES = 12;
const MAX_MISTAKE_LINE_CHARACTERS = 400;

export interface SummaryFacts {
  /** The findings that have no review comment, most severe first. */
  readonly uncommented: readonly Finding[];
  readonly annotated: number;
  readonly takesCommands: boolean;
  readonly note: string | undefined;
}

export function checkTitle({ result, diff, proposedMistake }: Analysis): string {
  const imported = countImported(result.findings);
  const parts = [
    countsBySeverity(result.findings),
    imported > 0 && `${imported} set aside as imported`,
    result.skipped.length > 0 && `${counted(result.skipped.length, 'file')} not checked`,
    diff.isPartial && 'coverage is partial',
    proposedMistake !== undefined && 'a mistake in the configuration',
  ];
  return parts.filter(Boolean).join('; ');
}

export function checkSummary(analysis: Analysis, facts: SummaryFacts): string {
  const { result, proposedMistake, isMended } = analysis;
  const { findings, checkedFiles } = result;
  const imported = countImported(findings);
  const describe = (finding: Finding): string =>
    `${place(finding)} ${code(finding.rule)}: ${prose(finding.message)}`;
  return paragraphs(
    `${counted(findings.length, 'finding')} in the touched lines of ${counted(checkedFiles, 'file')}.`,
    `Fixes are for Linux ${describeTarget(result.target, code)}`,
    facts.note,
    imported > 0 &&
      `**${counted(imported, 'finding')} set aside**, in commits that were merged or picked from upstream. Set \`imported: check\` to have those checked like the others.`,
    isMended && 'The configuration has a mistake that this change mends, so its own was used.',
    proposedMistake !== undefined &&
      paragraphs('This change leaves a mistake in the configuration:', mistakes(proposedMistake)),
    findings.length > 0 && ruleTable(findings),
    facts.takesCommands && commandHint(findings),
    unchecked(analysis, MAX_SKIPPED_BYTES),
    facts.annotated < findings.length && `Only the ${facts.annotated} most severe findings are annotated.`,
    facts.uncommented.length > 0 &&
      `**Findings without a review comment**\n\n${boundedList(facts.uncommented, describe, MAX_FINDINGS_BYTES)}`,
  );
}

export function unchecked({ result, diff, unknownOrigins }: Analysis, maxBytes: number): string {
  const list = boundedList(result.skipped, ({ path, reason }) => `${code(path)}: ${prose(reason)}`, maxBytes);
  return paragraphs(
    diff.isPartial &&
      `**Coverage is partial.** GitHub lists only the first ${diff.entries.length} changed files, and the others were not checked.`,
    result.skipped.length > 0 && `**Not checked**\n\n${list}`,
    unknownOrigins && prose(describeUnknownOrigins(unknownOrigins)),
  );
}

/** As plain text. */
export function describeUnknownOrigins({ paths, reason }: UnknownOrigins): string {
  return `It could not be told whether the findings in ${counted(paths.length, 'file')} came from upstream commits, so they count as the change's own. ${reason}.`;
}

function countImported(findings: readonly Finding[]): number {
  return findings.filter(({ setAside }) => setAside === 'imported').length;
}

export function sharedHeadNote(number: number, title: string): string {
  return `GitHub shows one check for all pull requests with this head, so the result of #${number} (${prose(title)}) stands while that is open. What follows is of this pull request alone.`;
}

export function failureSummary(error: unknown, willRetry: boolean): string {
  const next = willRetry ? 'allocfix will try again by itself.' : 'Re-run this check once that is put right.';
  return paragraphs(explainFailure(error), next);
}

/** Our own faults are for the operator's log, since their messages may hold anything. */
export function explainFailure(error: unknown): string {
  if (error instanceof ConfigError)
    return paragraphs('The configuration has a mistake:', mistakes(error.message));
  if (error instanceof GitHubError) return `${prose(error.message)}.`;
  return 'allocfix met an internal error, which is in its log.';
}

function mistakes(message: string): string {
  const lines = message.split('\n').slice(0, MAX_MISTAKE_LINES);
  return fenced(
    'text',
    lines.map((line) => oneLine(line, MAX_MISTAKE_LINE_CHARACTERS)),
  );
}

function ruleTable(findings: readonly Finding[]): string {
  const rows = [...groupBy(findings, ({ rule }) => rule)].map(([rule, group]) => {
    const count = (safety: string): number =>
      group.filter((finding) => fixOf(finding)?.safety === safety).length;
    return `| [${code(rule)}](${group[0].link}) | ${group.length} | ${count('safe')} | ${count('review')} |`;
  });
  const head = ['| Rule | Findings | Safe fixes | Fixes to confirm |', '| --- | --: | --: | --: |'];
  return [...head, ...rows.sort()].join('\n');
}
