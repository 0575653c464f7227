import type { App, User } from './accounts.js';
import { isInOneHunk, rowOf, traceLine, type FileDiff } from './diff.js';
import type { PullRequest } from './pull-request.js';
import { checkCommentBody, unprocessable } from './refusal.js';
import { nextId, timestamp } from './values.js';

/** Field names are those of the REST API, except for the last two. */
export interface Comment {
  id: number;
  node_id: string;
  user: User;
  body: string;
  html_url: string;
  created_at: string;
  updated_at: string;
  author_association: string;
  performed_via_github_app?: App | null;
  reactions: { id: number; user: User; content: string }[];
  minimizedReason?: string;
}

export interface Review extends Comment {
  state: string;
  commit_id: string;
  submitted_at: string;
}

export interface ReviewComment extends Comment {
  pull_request_review_id: number;
  in_reply_to_id?: number;
  path: string;
  side: string;
  start_side: string | null;
  /** `null` once outdated. */
  line: number | null;
  start_line: number | null;
  original_line: number;
  original_start_line: number | null;
  commit_id: string;
  original_commit_id: string;
}

export interface Thread {
  id: string;
  comments: ReviewComment[];
  resolvedBy?: User;
}

interface Author {
  user?: User;
  app?: App;
}

export interface DraftComment {
  path: string;
  body: string;
  line?: number;
  side?: string;
  start_line?: number;
  start_side?: string;
}

interface DraftReview {
  commit_id?: string;
  event?: string;
  body?: string;
  comments?: DraftComment[];
}

const STATES: Record<string, string> = {
  COMMENT: 'COMMENTED',
  APPROVE: 'APPROVED',
  REQUEST_CHANGES: 'CHANGES_REQUESTED',
};

export function commentJson(comment: Comment) {
  return { ...comment, reactions: { total_count: comment.reactions.length }, minimizedReason: undefined };
}

/** The reviews, threads and conversation of one pull request. */
export class Discussion {
  readonly reviews: Review[] = [];
  readonly threads: Thread[] = [];
  readonly comments: Comment[] = [];

  constructor(private readonly pull: PullRequest) {}

  addComment(author: Author, body: string) {
    checkCommentBody(body);
    const comment = this.newComment(author, body, 'IC', 'issuecomment-');
    comment.performed_via_github_app = author.app ?? null;
    this.comments.push(comment);
    this.announce(comment, 'created');
    return comment;
  }

  /** All or nothing: every anchor is checked before anything is stored. */
  async addReview(author: Author, draft: DraftReview) {
    const { pull } = this;
    const { git } = pull.repository;
    const { commit_id = pull.head, comments = [], body = '' } = draft;
    if (commit_id !== pull.head && !pull.commitIds.includes(commit_id)) {
      throw unprocessable(`The commitOID is not part of the pull request`);
    }
    if (this.reviews.some(({ user, state }) => user === author.user && state === 'PENDING')) {
      throw unprocessable('User can only have one pending review per pull request');
    }
    if (body !== '' || comments.length === 0) checkCommentBody(body);
    const files = await git.diff((await git.mergeBase(pull.baseSha, commit_id))!, commit_id);
    for (const comment of comments) checkAnchor(comment, files);

    const review = this.newReview(author, body, STATES[draft.event ?? ''] ?? 'PENDING', commit_id);
    const threads = comments.map(
      ({ path, body, line, side = 'RIGHT', start_line = null, start_side = null }) => {
        const comment = {
          ...this.newComment(author, body, 'PRRC', 'discussion_r'),
          ...{
            pull_request_review_id: review.id,
            path,
            side,
            start_side,
            line: line!,
            start_line,
            commit_id,
          },
          ...{ original_line: line!, original_start_line: start_line, original_commit_id: commit_id },
        };
        return { id: `PRRT_${comment.id}`, comments: [comment] };
      },
    );
    for (let head; head !== pull.head;) {
      head = pull.head;
      (await this.planMoves(threads, head, pull.files))();
    }
    this.reviews.push(review);
    this.threads.push(...threads);
    if (review.state !== 'PENDING')
      for (const thread of threads) this.announce(thread.comments[0], 'created');
    return review;
  }

  /** As on GitHub, a reply comes wrapped in a review of its own, with an empty body. */
  addReply(author: Author, thread: Thread, body: string) {
    checkCommentBody(body);
    const [first] = thread.comments;
    const review = this.newReview(author, '', 'COMMENTED', this.pull.head);
    const reply = {
      ...first,
      ...this.newComment(author, body, 'PRRC', 'discussion_r'),
      pull_request_review_id: review.id,
      in_reply_to_id: first.id,
    };
    this.reviews.push(review);
    thread.comments.push(reply);
    this.announce(reply, 'created');
    return reply;
  }

  edit(comment: Comment, body: string) {
    checkCommentBody(body);
    const changes = { body: { from: comment.body } };
    Object.assign(comment, { body, updated_at: timestamp() });
    if (!('state' in comment)) this.announce(comment, 'edited', { changes });
    return comment;
  }

  /** A thread goes with its last comment. */
  remove(comment: Comment) {
    const drop = <T>(items: T[], item: T) => items.includes(item) && items.splice(items.indexOf(item), 1);
    drop(this.comments, comment);
    for (const thread of [...this.threads]) {
      if (drop<Comment>(thread.comments, comment) && thread.comments.length === 0) drop(this.threads, thread);
    }
    this.announce(comment, 'deleted');
  }

  /** Works out where threads lie at a new head. The function that it returns moves them. */
  async planMoves(threads: Thread[], head: string, files: FileDiff[]) {
    const moves = await Promise.all(
      threads.map(async (thread) => ({ thread, place: await this.trace(thread.comments[0], head, files) })),
    );
    return () => {
      for (const { thread, place } of moves) for (const each of thread.comments) Object.assign(each, place);
    };
  }

  private async trace(comment: ReviewComment, head: string, files: FileDiff[]) {
    const { path, side, original_commit_id: from, original_line: end, original_start_line: start } = comment;
    if ((comment.start_side ?? side) !== side) return from === head ? {} : { line: null, start_line: null };
    const since = from === head || side === 'LEFT' ? [] : await this.pull.repository.git.diff(from, head);
    const patch = since.find((file) => file.oldPath === path)?.patch ?? '';
    const count = end - (start ?? end) + 1;
    const lines = Array.from({ length: count }, (_, index) => traceLine(patch, end - count + 1 + index));
    const [first] = lines;
    const diff = files.find((file) => file.path === path)?.patch ?? '';
    const isIntact = first !== undefined && lines.every((line, index) => line === first + index);
    if (!isIntact || !isInOneHunk(diff, side, first, first + count - 1))
      return { line: null, start_line: null };
    return { line: first + count - 1, start_line: start === null ? null : first, commit_id: head };
  }

  private newReview(author: Author, body: string, state: string, commit_id: string): Review {
    const review = this.newComment(author, body, 'PRR', 'pullrequestreview-');
    return { ...review, state, commit_id, submitted_at: review.created_at };
  }

  private newComment(author: Author, body: string, nodePrefix: string, anchor: string): Comment {
    const [id, user, now] = [nextId(), author.user!, timestamp()];
    return {
      id,
      node_id: `${nodePrefix}_${id}`,
      user,
      body,
      html_url: `${this.pull.htmlUrl}#${anchor}${id}`,
      created_at: now,
      updated_at: now,
      // Private members show as contributors, so this says nothing of permissions.
      author_association: user === this.pull.repository.owner ? 'OWNER' : 'CONTRIBUTOR',
      reactions: [],
      minimizedReason: undefined,
    };
  }

  private announce(comment: Comment, action: string, extra = {}) {
    const { pull } = this;
    const { number, state, title, user, draft, html_url } = pull.summaryJson();
    const issue = {
      number,
      state,
      title,
      user,
      draft,
      html_url,
      pull_request: { html_url, merged_at: null },
    };
    const [event, subject] =
      'path' in comment
        ? ['pull_request_review_comment', { pull_request: pull.summaryJson() }]
        : ['issue_comment', { issue }];
    pull.repository.emit(event, action, comment.user, {
      ...subject,
      comment: commentJson(comment),
      ...extra,
    });
  }
}

function checkAnchor(
  { path, body, line, side = 'RIGHT', start_line, start_side }: DraftComment,
  files: FileDiff[],
) {
  checkCommentBody(body);
  const file = files.find((each) => each.path === path);
  if (!file) throw unprocessable('Path could not be resolved');
  if (file.isTooLarge) throw unprocessable('Pull request review thread path diff too large');
  if (line === undefined || !['LEFT', 'RIGHT'].includes(side))
    throw unprocessable('Line could not be resolved');
  const end = rowOf(file.patch, side, line);
  const start = start_line === undefined ? end : rowOf(file.patch, start_side ?? '', start_line);
  if (start_line !== undefined && (!start_side || (start && end && start.row >= end.row))) {
    throw unprocessable('Pull request review thread start line must precede the end line, on a given side');
  }
  if (!start || start.hunk !== end?.hunk) throw unprocessable('Line could not be resolved');
}
