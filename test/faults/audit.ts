import { isDeepStrictEqual } from 'node:util';
import type { LoggedRequest } from '../stand-in/http.js';
import type { Comment, PullRequest, StandIn } from '../stand-in/index.js';
import { conclusionFor, isFinding, statementsAt } from './sources.js';
import { MISLEADING_WORKFLOW, type Story } from './story.js';

/** One line for each way in which GitHub's state is not what the stories call for. */
export async function audit(github: StandIn, stories: Story[]) {
  const problems = github.requests
    .filter((request) => request.refusal && !lostARace(request, stories))
    .filter(({ refusal }) => !refusal!.includes(MISLEADING_WORKFLOW))
    .map(({ operation, path, refusal }) => `refused: ${operation} ${path}: ${refusal}`);
  for (const story of stories) {
    const { repository, number } = story.pull;
    for (const part of [auditChecks, auditTwin, auditThreads, auditCommands]) {
      for await (const problem of part(story)) problems.push(`${repository.fullName}#${number}: ${problem}`);
    }
  }
  return problems;
}

/** The app's commits, also those that a force-push has dropped since. */
export async function appCommits({ heads, repository }: PullRequest) {
  const commits = await Promise.all([...new Set(heads)].map((sha) => repository.git.commit(sha)));
  return commits.flatMap((commit) =>
    commit?.author.name === repository.github.accounts.bot.login ? [commit] : [],
  );
}

export const ownRuns = (pull: PullRequest, sha = pull.head) =>
  pull.checkRuns(sha).filter(({ external_id }) => external_id.startsWith(`allocfix:v1:pull:${pull.number}:`));

export const takesNoReview = ({ reviewFault }: Story) =>
  reviewFault === 'limited' || reviewFault === 'refused';

/** No client can rule out that the branch moves while a review or a commit for its head is on its way. */
function lostARace({ body, refusal = '' }: LoggedRequest, stories: Story[]) {
  const sha = body?.commit_id ?? body?.variables?.input?.expectedHeadOid;
  const wasReplaced = stories.some(({ pull }) => pull.heads.slice(0, -1).includes(sha));
  return wasReplaced && /STALE_DATA|commitOID is not part of the pull request/.test(refusal);
}

/** A head that was replaced before its turn came needs no check, and one replaced midway no more annotations. */
async function* auditChecks({ pull, twin }: Story) {
  for (const sha of new Set(pull.heads)) {
    const runs = ownRuns(pull, sha);
    const isLast = sha === pull.head;
    // It takes a new run to get past the newer one of another pull request.
    const isShared = sha === twin?.head;
    if ((runs.length > 1 && !isShared) || (isLast && runs.length === 0))
      yield `${runs.length} checks of ${sha}`;
    const statements = await statementsAt(pull.repository, sha);
    const wanted = statements.filter(isFinding).map(({ path, line }) => `${path}:${line}`);
    for (const { status, conclusion, annotations, output } of runs) {
      if (status !== 'completed') yield `an unfinished check of ${sha}`;
      else if (conclusion !== conclusionFor(statements))
        yield `the conclusion ${conclusion} (${output.title}) of ${sha}`;
      const places = annotations.map(({ path, start_line }) => `${path}:${start_line}`);
      if (new Set(places).size < places.length) yield `a doubled annotation of ${sha}`;
      if (places.some((place) => !wanted.includes(place))) yield `a false annotation of ${sha}`;
      const isCurrent = isLast && annotations === runs.at(-1)!.annotations;
      if (isCurrent && wanted.some((place) => !places.includes(place)))
        yield `a missing annotation of ${sha}`;
    }
  }
}

/** A twin may stay as red as a head that the other has left, if a later push replaced the job of that one. */
async function* auditTwin({ pull, twin }: Story) {
  if (!twin) return;
  const shown = twin.shownCheck()?.conclusion;
  const shared = conclusionFor(await statementsAt(pull.repository, twin.head));
  const allowed = twin.head === pull.head ? [shared] : [shared, 'success'];
  if ((twin.state === 'open' || twin.head === pull.head) && !allowed.includes(shown!))
    yield `the conclusion ${shown} of a shared head`;
  if (twin.state === 'open' && ownRuns(twin).length === 0) yield 'no check of the twin';
}

async function* auditThreads(story: Story) {
  const { pull, resolvedByPerson, appThreads } = story;
  const live = (await statementsAt(pull.repository, pull.head)).filter(isFinding).map(({ name }) => name);
  const commented = new Set<string>();
  for (const thread of appThreads) {
    const { path, body, original_line, original_commit_id } = thread.comments[0];
    const findings = (await statementsAt(pull.repository, original_commit_id)).filter(isFinding);
    const listed = [...body.matchAll(/^- lines? ([\d, ]+):/gm)].flatMap(([, lines]) =>
      lines.split(', ').map(Number),
    );
    const names: string[] = [];
    for (const line of [original_line, ...listed]) {
      const finding = findings.find((each) => each.path === path && each.line === line);
      if (finding) names.push(finding.name);
      else yield `a comment on no finding, at ${path}:${line}`;
    }
    for (const name of names) {
      if (commented.has(name)) yield `a second comment on ${name}`;
      commented.add(name);
    }
    const [isOpen, isLive] = [!thread.resolvedBy, names.some((name) => live.includes(name))];
    if (isOpen && !isLive) yield `an open thread on ${names}, which is gone`;
    if (thread.resolvedBy?.type === 'Bot' && isLive) yield `a resolved thread on ${names}`;
    if (isOpen && resolvedByPerson.has(thread)) yield `a person's resolved thread on ${names} reopened`;
  }
  if (!takesNoReview(story)) {
    for (const name of live) if (!commented.has(name)) yield `no comment on ${name}`;
  } else if (
    live.length > 0 &&
    !/rate limit in each|Reviews are restricted/.test(ownRuns(pull).at(-1)?.output.summary ?? '')
  ) {
    yield 'a check that does not say why there is no review';
  }
}

async function* auditCommands({ pull, commands, signOff }: Story) {
  const isReply = (comment: Comment) => comment.user.type === 'Bot';
  const replies = [...pull.comments, ...pull.threads.flatMap(({ comments }) => comments.slice(1))];
  const [strayReplies, strayCommits] = [new Set(replies.filter(isReply)), new Set(await appCommits(pull))];
  for (const { marker, link } of commands.values()) {
    const answers = take(strayReplies, ({ body }) => body.endsWith(` ${marker} -->`));
    const commits = take(
      strayCommits,
      ({ message }) => link !== undefined && `${message}\n`.includes(`${link}\n`),
    );
    if (answers.length !== 1) yield `${answers.length} answers to ${marker}`;
    if (commits.length > 1) yield `${commits.length} commits for ${marker}`;
    for (const { body } of answers) {
      const claimed = /^Pushed (\w+)/.exec(body)?.[1];
      if (claimed !== commits.at(-1)?.oid) yield `an untrue ${marker}: ${body.split('\n', 1)}`;
    }
    for (const { oid, parents, message } of commits) {
      if (message.includes('Signed-off-by:') !== signOff) yield `the wrong sign-off in ${oid}`;
      if (parents[0] !== pull.heads[pull.heads.indexOf(oid) - 1]) yield `a push overwritten by ${oid}`;
      const [before, after] = await Promise.all([parents[0], oid].map((sha) => outline(pull, sha)));
      if (!isDeepStrictEqual(before, after)) yield `more than fixes in ${oid}`;
    }
  }
  for (const { id } of strayReplies) yield `the reply ${id}, which answers nothing`;
  for (const { oid } of strayCommits) yield `the commit ${oid}, which nobody asked for`;
}

/** What a fix must leave as it is. */
async function outline({ repository }: PullRequest, sha: string) {
  const statements = await statementsAt(repository, sha);
  return statements.map((each) => ({ ...each, kind: each.kind === 'fixed' ? 'error' : each.kind }));
}

function take<T>(items: Set<T>, isWanted: (item: T) => boolean) {
  return [...items].filter((item) => isWanted(item) && items.delete(item));
}
