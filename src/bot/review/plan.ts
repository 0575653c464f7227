import type { LineRange } from '../../analysis/change.js';
import { groupBy } from '../../c/group-by.js';
import type { Finding } from '../../check/findings/finding.js';
import { inBatches } from '../../check/run/together.js';
import { earnsComment } from '../../check/set-aside/set-aside.js';
import type { FetchedFile } from '../../github/changed-files.js';
import { MAX_BODY_CHARACTERS } from '../../github/limits.js';
import type { PullRequest } from '../../github/pull-request.js';
import type { ReviewComment } from '../../github/reviews.js';
import type { Thread } from '../../github/threads.js';
import type { Analysis } from '../analysis.js';
import { commandWords } from '../command-line.js';
import { findingsIn } from '../markers.js';
import { commentBody, sharedCommentBody } from '../wording/review-comment.js';
import { fixDiffs } from './fix-diff.js';
import { matchThreads } from './match-threads.js';
import { mostSevereFirst, severityRank } from './severity.js';
import { FileSuggestions, type Suggestion } from './suggestions.js';

/** Whatever `maxComments` says. GitHub cuts off a request after 10 s, and a longer review takes more. */
const MAX_REVIEW_COMMENTS = 100;

/** The marker names each, and has to fit the comment. */
const MAX_FINDINGS_IN_COMMENT = 500;

export interface PlannedComment extends ReviewComment {
  readonly findings: readonly Finding[];
}

/** What separates the pull request's threads from those that it should have. */
export interface ReviewPlan {
  /** The findings that have a thread already. */
  readonly commented: readonly Finding[];
  readonly comments: readonly PlannedComment[];
  readonly resolve: readonly Thread[];
  readonly reopen: readonly Thread[];
}

export function planReview(pull: PullRequest, analysis: Analysis, isApp: boolean): ReviewPlan {
  const threadOf = matchThreads(analysis, pull.threads);
  // A finding that has become a notice asks for nothing, so it keeps no thread open.
  const commented = [...threadOf.keys()].filter(earnsComment);
  const live = groupBy(commented, (finding) => threadOf.get(finding));
  const drafts = pull.isDraft ? [] : draftComments(analysis, (finding) => !threadOf.has(finding), isApp);

  // Threads keep their places against equals, so running again never lets the next batch through.
  const ranked = [...[...live.values()].map((findings) => ({ findings })), ...drafts]
    .map((item) => ({ item, rank: Math.min(...item.findings.map(severityRank)) }))
    .sort((a, b) => a.rank - b.rank)
    .slice(0, Math.min(analysis.config.maxComments, MAX_REVIEW_COMMENTS));
  const chosen = new Set(ranked.map(({ item }) => item));

  const isSettled = settledTest(analysis);
  const ours = pull.threads.filter(({ opening }) => findingsIn(opening).length > 0);
  return {
    commented,
    comments: drafts.filter((draft) => chosen.has(draft)),
    resolve: ours.filter(
      (thread) =>
        thread.state === 'open' && !live.has(thread) && isSettled(thread) && !hasDiscussion(thread, pull),
    ),
    reopen: pull.isDraft
      ? []
      : ours.filter((thread) => thread.state === 'resolved-by-app' && live.has(thread)),
  };
}

/** Whether a thread's file was looked at. A finding in one that was not may still be there. */
function settledTest({ result, diff }: Analysis): (thread: Thread) => boolean {
  const skipped = new Set(result.skipped.map(({ path }) => path));
  const listed = new Map(
    diff.entries.flatMap(({ path, oldPath }) => [[oldPath ?? path, path] as const, [path, path] as const]),
  );
  return ({ path }) => {
    const now = listed.get(path);
    return now === undefined ? !diff.isPartial : !skipped.has(now);
  };
}

/** A reviewer who joined in may be waiting for an answer, which resolving the thread would hide. */
function hasDiscussion({ replies }: Thread, { author }: PullRequest): boolean {
  const isCommand = (body: string): boolean =>
    !body.trim().includes('\n') && commandWords(body) !== undefined;
  return replies.some((reply) => !reply.isOurs && reply.author !== author && !isCommand(reply.body));
}

function draftComments(
  analysis: Analysis,
  isNew: (finding: Finding) => boolean,
  isApp: boolean,
): PlannedComment[] {
  const diffOf = fixDiffs(analysis.files);
  const wanted = analysis.result.findings.filter(earnsComment);
  return [...groupBy(wanted, ({ path }) => path)].flatMap(([path, findings]) => {
    const file = analysis.files.get(path);
    const fresh = findings.filter(isNew);
    if (!file || file.hunks.length === 0 || fresh.length === 0) return [];
    const suggestions = new FileSuggestions(file, findings);
    const groups = groupBy(fresh, (finding): Suggestion | Finding | string => {
      const outcome = suggestions.for(finding);
      if (outcome === undefined) return finding.rule;
      return typeof outcome === 'object' ? outcome : finding;
    });
    const asDiff = (finding: Finding): PlannedComment[] => {
      const [anchor, outcome] = [anchorFor(file, finding), suggestions.for(finding)];
      if (!anchor) return [];
      const obstacle = typeof outcome === 'string' ? outcome : 'too-long';
      const body = commentBody([finding], { kind: 'diff', obstacle, lines: diffOf(finding) }, isApp);
      return [{ path, ...anchor, body, findings: [finding] }];
    };
    return [...groups].flatMap(([key, group]) => {
      if (typeof key === 'string') return withoutFix(file, group);
      const comment = 'fixes' in key && withSuggestion(path, group, key, isApp);
      return comment ? [comment] : group.flatMap(asDiff);
    });
  });
}

function withSuggestion(
  path: string,
  findings: readonly Finding[],
  { line, endLine, lines, fixes }: Suggestion,
  isApp: boolean,
): PlannedComment | undefined {
  const body = commentBody(findings, { kind: 'suggestion', lines, fixes }, isApp);
  return body.length <= MAX_BODY_CHARACTERS ? { path, line, endLine, body, findings } : undefined;
}

/** One cause gets one comment, which stands on the most severe of its findings. */
function withoutFix(file: FetchedFile, all: readonly Finding[]): PlannedComment[] {
  return inBatches(mostSevereFirst(all), MAX_FINDINGS_IN_COMMENT).flatMap((batch) => {
    const first = batch.find((finding) => anchorFor(file, finding));
    const anchor = first && anchorFor(file, first);
    if (!anchor) return [];
    const others = batch.filter((finding) => finding !== first);
    return {
      path: file.path,
      ...anchor,
      body: sharedCommentBody(first, others),
      findings: [first, ...others],
    };
  });
}

/** The part of the finding that lies in a hunk. */
function anchorFor({ hunks }: FetchedFile, finding: Finding): LineRange | undefined {
  const hunk = hunks.find(({ line, endLine }) => line <= finding.endLine && finding.line <= endLine);
  return (
    hunk && { line: Math.max(hunk.line, finding.line), endLine: Math.min(hunk.endLine, finding.endLine) }
  );
}
