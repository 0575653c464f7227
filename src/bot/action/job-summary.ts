import { mostSevereFirst } from '../review/severity.js';
import { checkSummary, checkTitle, explainFailure, FAILURE_TITLE } from '../wording/check-summary.js';
import { paragraphs, prose } from '../wording/markdown.js';
import type { JobRecord } from './job-record.js';
import type { RunRecords } from './workflow-run.js';

export const READ_ONLY =
  'The token may not make a check run, so the findings are in the summary of this job. That is usual for a pull request from a fork; otherwise give the job `checks: write` and `pull-requests: write`.';

export const UNANSWERED =
  'The answer to the command could not be posted, so it is in the summary of this job. The job needs `pull-requests: write`, which a command in a review thread never has on a pull request from a fork: comment in the conversation instead.';

export const CLOSED = 'The pull request is closed, so it was not checked.';

/** Markdown for the page of the workflow run. Its parts are those of a check and a comment, far below the 1 MiB allowed. */
export function jobSummary({ command, check }: RunRecords, takesCommands: boolean): string {
  return paragraphs(command && ofCommand(command), check && ofCheck(check, takesCommands));
}

function ofCommand({ answer, failure }: JobRecord): string {
  const silence = failure === undefined ? 'The command needed no new answer.' : explainFailure(failure);
  return paragraphs('## `/allocfix`', answer?.isPosted === false && UNANSWERED, answer?.text ?? silence);
}

function ofCheck({ checked, failure, isReadOnly, patch }: JobRecord, takesCommands: boolean): string {
  if (!checked) {
    return failure === undefined ? CLOSED : paragraphs(`## ${FAILURE_TITLE}`, explainFailure(failure));
  }
  const { analysis, headSha } = checked;
  const { findings } = analysis.result;
  const isPublished = failure === undefined;
  const fate = isPublished
    ? 'The `allocfix` check has each finding.'
    : isReadOnly
      ? READ_ONLY
      : `The result could not be published in full. ${explainFailure(failure)}`;
  return paragraphs(
    `## allocfix: ${prose(checkTitle(analysis))}`,
    checkSummary(analysis, {
      uncommented: isPublished ? [] : mostSevereFirst(findings),
      annotated: findings.length,
      takesCommands,
      note: `This is the result of ${headSha}. ${fate}`,
    }),
    patch !== undefined && paragraphs('**The safe fixes**', patch),
  );
}
