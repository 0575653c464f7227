import { commentJson, type Comment } from '../discussion.js';
import { checkCommentBody, found, Refusal, unprocessable } from '../refusal.js';
import { nextId } from '../values.js';
import { created, ok, paged, pullOf, type Call, type Routes } from './route.js';

type Kind = 'comments' | 'reviewComments' | 'reviews';

const READ = 'pull_requests:read';
const WRITE = 'pull_requests:write';

const issueOf = ({ repository, params }: Call) => found(repository.pulls[params.issue_number - 1]);

function locate({ repository, params }: Call, kind: Kind) {
  const id = Number(params.comment_id ?? params.review_id);
  for (const pull of repository.pulls) {
    const comment = (pull[kind] as Comment[]).find((each) => each.id === id);
    if (comment) return { pull, comment };
  }
  throw new Refusal(404, 'Not Found');
}

function list(call: Call, comments: Comment[]) {
  const { since, direction, sort } = call.params;
  const recent = comments.filter((comment) => !since || Date.parse(comment.updated_at) >= Date.parse(since));
  return paged(call, sort && direction === 'desc' ? recent.reverse() : recent, commentJson);
}

const get = (kind: Kind) => (call: Call) => ok(commentJson(locate(call, kind).comment));

const update = (kind: Kind) => (call: Call) => {
  const { pull, comment } = locate(call, kind);
  if (comment.user !== call.actor.user) throw new Refusal(403, 'The comment belongs to someone else');
  return ok(commentJson(pull.discussion.edit(comment, call.body.body)));
};

const react = (kind: Kind) => (call: Call) => {
  const { reactions } = locate(call, kind).comment;
  const reaction = { id: nextId(), user: call.actor.user!, content: call.body.content };
  const existing = reactions.find(
    ({ user, content }) => user === reaction.user && content === reaction.content,
  );
  if (existing) return ok(existing);
  reactions.push(reaction);
  return created(reaction);
};

const listReactions = (kind: Kind) => (call: Call) => {
  const { reactions } = locate(call, kind).comment;
  const wanted = reactions.filter(({ content }) => (call.params.content ?? content) === content);
  return paged(call, wanted, (reaction) => reaction);
};

function reply(call: Call, id: number) {
  const pull = pullOf(call);
  const thread = found(pull.threads.find(({ comments }) => comments.some((comment) => comment.id === id)));
  if (thread.comments[0].id !== id) throw unprocessable('Replies to replies are not supported');
  return created(commentJson(pull.discussion.addReply(call.actor, thread, call.body.body)));
}

async function createReview(call: Call) {
  const pull = pullOf(call);
  if (call.body.event && call.body.event !== 'APPROVE') checkCommentBody(call.body.body ?? '');
  return ok(commentJson(await pull.discussion.addReview(call.actor, call.body)));
}

async function createReviewComment(call: Call) {
  const { in_reply_to, commit_id, ...comment } = call.body;
  if (in_reply_to) return reply(call, in_reply_to);
  const pull = pullOf(call);
  const review = await pull.discussion.addReview(call.actor, {
    event: 'COMMENT',
    commit_id,
    comments: [comment],
  });
  return created(commentJson(pull.reviewComments.find((each) => each.pull_request_review_id === review.id)!));
}

export const COMMENT_ROUTES: Routes = {
  'pulls/list-reviews': [READ, (call) => list(call, pullOf(call).reviews)],
  'pulls/get-review': [READ, get('reviews')],
  'pulls/create-review': [WRITE, createReview],
  'pulls/update-review': [WRITE, update('reviews')],
  'pulls/list-review-comments': [READ, (call) => list(call, pullOf(call).reviewComments)],
  'pulls/get-review-comment': [READ, get('reviewComments')],
  'pulls/create-review-comment': [WRITE, createReviewComment],
  'pulls/update-review-comment': [WRITE, update('reviewComments')],
  'pulls/create-reply-for-review-comment': [WRITE, (call) => reply(call, Number(call.params.comment_id))],
  'issues/list-comments': [`issues:read|${READ}`, (call) => list(call, issueOf(call).comments)],
  'issues/get-comment': [`issues:read|${READ}`, get('comments')],
  'issues/create-comment': [
    WRITE,
    (call) => created(commentJson(issueOf(call).discussion.addComment(call.actor, call.body.body))),
  ],
  'issues/update-comment': [WRITE, update('comments')],
  'reactions/create-for-issue-comment': [WRITE, react('comments')],
  'reactions/list-for-issue-comment': [READ, listReactions('comments')],
  'reactions/create-for-pull-request-review-comment': [WRITE, react('reviewComments')],
  'reactions/list-for-pull-request-review-comment': [READ, listReactions('reviewComments')],
};
