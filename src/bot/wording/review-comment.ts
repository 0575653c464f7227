import { groupBy } from '../../c/group-by.js';
import { counted } from '../../check/findings/counts.js';
import type { Finding } from '../../check/findings/finding.js';
import { earnsComment } from '../../check/set-aside/set-aside.js';
import { MAX_BODY_CHARACTERS } from '../../github/limits.js';
import { fixOf } from '../fix-of.js';
import { withFindingsMarker } from '../markers.js';
import { boundedList, code, fenced, paragraphs, place, prose } from './markdown.js';

/** Why a fix comes without a suggestion block. */
export type Obstacle =
  'outside-diff' | 'deleted-row' | 'far-apart' | 'bytes' | 'overlap' | 'too-long' | 'spanning';

export type Offer =
  /** `fixes` may hold findings of other comments, on the same lines. */
  | { readonly kind: 'suggestion'; readonly lines: readonly string[]; readonly fixes: readonly Finding[] }
  | { readonly kind: 'diff'; readonly lines: readonly string[]; readonly obstacle: Obstacle };

const OBSTACLES: Readonly<Record<Obstacle, string>> = {
  'outside-diff': 'reaches outside this part of the diff, where GitHub takes no suggestion',
  'deleted-row': 'spans a line that the diff shows as deleted, where GitHub cannot commit a suggestion',
  'far-apart': 'changes lines too far apart for one suggestion',
  bytes: "is no suggestion, because applying one could alter this file's encoding or line ends",
  overlap: 'overlaps another, which has to be applied first',
  spanning: 'reaches into other files, and is right only as a whole',
  'too-long': 'is too long for a suggestion',
};

const MAX_LIST_BYTES = MAX_BODY_CHARACTERS / 4;

export function commentBody(findings: readonly Finding[], offer: Offer | undefined, isApp: boolean): string {
  const fixes = offer?.kind === 'suggestion' ? offer.fixes : findings;
  const caveats = new Set(fixes.flatMap((finding) => fixOf(finding)?.caveat ?? []).map(prose));
  const body = paragraphs(
    ...new Set(findings.map(describe)),
    offer?.kind === 'suggestion' && fenced('suggestion', offer.lines),
    offer?.kind === 'diff' && `The fix ${OBSTACLES[offer.obstacle]}. ${howToApply(fixes, isApp)}`,
    offer?.kind === 'diff' && offer.lines.length > 0 && fenced('diff', offer.lines),
    ...[...caveats].map((caveat) => `**Before you apply this:** ${caveat}`),
  );
  return withFindingsMarker(body, findings);
}

/** For findings of one rule in one file that have no fix. What `first` says is not said again. */
export function sharedCommentBody(first: Finding, others: readonly Finding[]): string {
  const linesOf = (findings: readonly Finding[]): string => {
    const lines = [...new Set(findings.map(({ line }) => line))].sort((a, b) => a - b);
    return `${lines.length === 1 ? 'line' : 'lines'} ${lines.join(', ')}`;
  };
  const item = ([message, findings]: [string, Finding[]]): string =>
    `${linesOf(findings)}: ${message === first.message ? 'the same.' : prose(message)}`;
  const list = boundedList([...groupBy(others, ({ message }) => message)], item, MAX_LIST_BYTES);
  const body = paragraphs(describe(first), others.length > 0 && `Also in this file:\n\n${list}`);
  return withFindingsMarker(body, [first, ...others]);
}

/** `rest` are the errors and warnings that get no comment. */
export function reviewBody(findings: readonly Finding[], rest: readonly Finding[], isApp: boolean): string {
  const opening = `allocfix has ${counted(findings.length, 'new finding')} in the lines that this pull request touches.`;
  if (!isApp) {
    const list = boundedList(rest, (finding) => `${place(finding)} ${code(finding.rule)}`, MAX_LIST_BYTES);
    return paragraphs(opening, rest.length > 0 && `Without a comment:\n${list}`);
  }
  const more = rest.length > 0 ? ` The \`allocfix\` check lists ${rest.length} more.` : '';
  return paragraphs(opening + more, commandHint(findings));
}

export function commandHint(findings: readonly Finding[]): string | undefined {
  const safeties = new Set(findings.map((finding) => earnsComment(finding) && fixOf(finding)?.safety));
  if (safeties.has('safe')) {
    const all = safeties.has('review') ? ', or `/allocfix all` to add those that a person must confirm' : '';
    return `Comment \`/allocfix\` to push the safe fixes as one commit${all}.`;
  }
  return safeties.has('review')
    ? 'Comment `/allocfix all` to push the fixes, once you have confirmed them.'
    : undefined;
}

function describe({ rule, severity, message, link }: Finding): string {
  return `**${severity === 'error' ? 'Error' : 'Warning'}:** ${prose(message)} ([${code(rule)}](${link}))`;
}

function howToApply(fixes: readonly Finding[], isApp: boolean): string {
  const all = fixes.some((finding) => fixOf(finding)?.safety === 'review');
  if (isApp) return `Reply \`/allocfix${all ? ' all' : ''}\` here to have it pushed.`;
  return `\`allocfix fix${all ? ' --all' : ''}\` applies it in a clone.`;
}
