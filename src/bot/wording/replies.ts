import { counted } from '../../check/findings/counts.js';
import { editsOf, type Finding } from '../../check/findings/finding.js';
import type { PastCommit } from '../../github/commits.js';
import type { Analysis } from '../analysis.js';
import { fixOf } from '../fix-of.js';
import { unchecked } from './check-summary.js';
import { boundedList, code, paragraphs, place, prose } from './markdown.js';

/** Three such lists and a patch have to fit one comment. */
const MAX_LIST_BYTES = 4000;

export const HELP = `allocfix checks the lines that a pull request touches for deprecated kernel interfaces and SPDX tags.

| Comment | What it does |
| --- | --- |
| \`/allocfix\` | Pushes the safe fixes as one commit. In a review thread, fixes that finding. |
| \`/allocfix all\` | Also pushes the fixes that a person must confirm. |
| \`/allocfix RULE…\` | Limits either to those rules. A notice is fixed only when its rule is named. |
| \`/allocfix help\` | Shows this. |

The pull request's author and people with write access may use these. To silence a finding, put \`/* allocfix-ignore RULE: reason */\` on its line or the one above.`;

export const STRANGER =
  "Thank you, but only the pull request's author and people with write access to this repository can use `/allocfix`. Nothing was changed.";

export const CLOSED_MEANWHILE = 'Nothing was changed, because the pull request has been closed.';

export const EDITED_MEANWHILE =
  'Nothing was changed, because the command has been edited. Give it in a new comment.';

const NO_SIGN_OFF =
  "Unlike the pull request's other commits it has no `Signed-off-by:`, because the configuration says `signoff: false`.";

const NO_FINDING_IN_THREAD =
  'There is nothing to fix: this thread has no finding at the current head. `/allocfix` in the conversation covers the whole pull request.';

export function unknownWord(word: string, suggestion: string): string {
  return `Nothing was changed: ${code(word)} is neither \`all\`, \`help\` nor a rule. ${prose(suggestion)}`;
}

export function pushed(sha: string, fixed: readonly Finding[], rest: string, lacksSignOff: boolean): string {
  return paragraphs(
    `Pushed ${sha} with ${counted(fixed.length, 'fix', 'fixes')}. Pull before you push again.`,
    lacksSignOff && NO_SIGN_OFF,
    fixedList(fixed),
    rest,
  );
}

/** For a commit that an interrupted attempt pushed and did not report. */
export function alreadyPushed({ oid, message, isDropped }: PastCommit, rest: string): string {
  const advice = isDropped ? 'A force-push has replaced it since.' : 'Pull before you push again.';
  return paragraphs(`Pushed ${oid}, ${code(message.split('\n', 1).join(''))}. ${advice}`, rest);
}

export function nothingToFix(rest: string, isInThread: boolean): string {
  if (rest !== '') return paragraphs('There is nothing to fix with this command.', rest);
  return isInThread ? NO_FINDING_IN_THREAD : 'There is nothing to fix: the touched lines have no findings.';
}

/** `reason` is Markdown, and `patch` holds the fixes in `fixed`. */
export function notPushed(reason: string, patch: string, fixed: readonly Finding[], rest: string): string {
  return paragraphs(`The fixes were not pushed. ${reason}`, patch, fixedList(fixed), rest);
}

export function failed(explanation: string): string {
  return paragraphs('This command could not be finished.', explanation, 'Comment `/allocfix` to try again.');
}

/** What a command leaves behind, and what would fix each. */
export function leftOver(findings: readonly Finding[], analysis: Analysis): string {
  const describe = (finding: Finding): string =>
    `${place(finding)} ${code(finding.rule)}: ${remedy(finding)}`;
  return paragraphs(
    findings.length > 0 && `**Left as it is**\n\n${boundedList(findings, describe, MAX_LIST_BYTES)}`,
    unchecked(analysis, MAX_LIST_BYTES),
  );
}

function fixedList(fixed: readonly Finding[]): string {
  const describe = (finding: Finding): string => {
    const caveat = fixOf(finding)?.caveat;
    const others = editsOf(finding).filter(({ path }) => path !== finding.path);
    const also = others.length > 0 ? `, with edits in ${counted(others.length, 'other file')}` : '';
    return `${place(finding)} ${code(finding.rule)}${also}${caveat ? `. **Please confirm:** ${prose(caveat)}` : ''}`;
  };
  const toConfirmFirst = fixed.toSorted((a, b) => Number(!fixOf(a)?.caveat) - Number(!fixOf(b)?.caveat));
  return boundedList(toConfirmFirst, describe, MAX_LIST_BYTES);
}

function remedy(finding: Finding): string {
  const { rule, severity } = finding;
  const fix = fixOf(finding);
  if (!fix) return 'has no automatic fix';
  const command = code(
    ['/allocfix', fix.safety === 'review' && 'all', severity === 'notice' && rule].filter(Boolean).join(' '),
  );
  return fix.caveat ? `${command} fixes it. ${prose(fix.caveat)}` : `${command} fixes it`;
}
