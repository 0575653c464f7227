import { createHash } from 'node:crypto';
import type { Finding } from '../../check/findings/finding.js';
import { fails } from '../../check/findings/verdict.js';
import { selectFixes } from '../../check/fixes/apply.js';
import { earnsComment } from '../../check/set-aside/set-aside.js';
import type { Annotation, Button, CheckReport, Conclusion } from '../../github/check-runs.js';
import { MAX_ANNOTATION_BYTES } from '../../github/limits.js';
import type { Analysis } from '../analysis.js';
import { fixOf } from '../fix-of.js';
import { FIX_BUTTON_ID, toExternalId, type CheckSubject } from '../markers.js';
import { checkSummary, checkTitle, FAILURE_TITLE, failureSummary } from '../wording/check-summary.js';
import { oneLine } from '../wording/markdown.js';
import { mostSevereFirst } from './severity.js';

/** Every 50 cost a request, and nobody reads more. */
const MAX_ANNOTATIONS = 1000;

/** Room for the message and its caveat, at three bytes a character. */
const MAX_MESSAGE_CHARACTERS = MAX_ANNOTATION_BYTES / 8;

const LEVELS = { error: 'failure', warning: 'warning', notice: 'notice' } as const;

const FIX_BUTTON: Button = {
  label: 'Apply fixes',
  description: 'Push the safe fixes as one commit',
  identifier: FIX_BUTTON_ID,
};

export interface ReviewOutcome {
  readonly commented: ReadonlySet<Finding>;
  readonly takesCommands: boolean;
  readonly note?: string | undefined;
}

export function checkReport(subject: CheckSubject, analysis: Analysis, outcome: ReviewOutcome): CheckReport {
  const { commented, takesCommands, note } = outcome;
  const findings = mostSevereFirst(analysis.result.findings);
  const annotations = findings.slice(0, MAX_ANNOTATIONS).map(toAnnotation);
  const uncommented = findings.filter((finding) => !commented.has(finding));
  const hasSafeFix = selectFixes(findings, { all: false, rules: [] }).length > 0;
  return {
    externalId: toExternalId(subject, digestOf(annotations)),
    conclusion: conclusionOf(analysis),
    title: checkTitle(analysis),
    summary: checkSummary(analysis, { uncommented, annotated: annotations.length, takesCommands, note }),
    annotations,
    buttons: takesCommands && hasSafeFix ? [FIX_BUTTON] : [],
  };
}

/** `failure`, because `neutral` lets a required check pass. */
export function failureReport(subject: CheckSubject, error: unknown, willRetry: boolean): CheckReport {
  return {
    externalId: toExternalId(subject, digestOf([])),
    conclusion: 'failure',
    title: FAILURE_TITLE,
    summary: failureSummary(error, willRetry),
    annotations: [],
    buttons: [],
  };
}

function conclusionOf({ result, config, diff, proposedMistake }: Analysis): Conclusion {
  if (fails(result.findings, config.failOn) || proposedMistake !== undefined) return 'failure';
  const isComplete = result.skipped.length === 0 && !diff.isPartial;
  const isClean = !result.findings.some(
    (finding) => earnsComment(finding) || finding.setAside === 'imported',
  );
  return isComplete && isClean ? 'success' : 'neutral';
}

/** Annotations are shown as plain text. */
function toAnnotation(finding: Finding): Annotation {
  const { path, line, endLine, severity, rule, message, link } = finding;
  const fix = fixOf(finding);
  const sentences = [message, fix?.caveat && `Before you apply the fix: ${fix.caveat}`, link];
  return {
    path,
    start_line: line,
    end_line: endLine,
    annotation_level: LEVELS[severity],
    title: rule,
    message: sentences.flatMap((text) => (text ? [oneLine(text, MAX_MESSAGE_CHARACTERS)] : [])).join('\n'),
  };
}

function digestOf(annotations: readonly Annotation[]): string {
  return createHash('sha256').update(JSON.stringify(annotations)).digest('hex').slice(0, 16);
}
