import type { FixSelection } from '../../check/fixes/apply.js';
import { fixOnce } from '../../check/fixes/settle.js';
import { together } from '../../check/run/together.js';
import { isSignedOff, readOwnIdentity } from '../../github/commits.js';
import { hasWriteAccess } from '../../github/conversation.js';
import { isFailure } from '../../github/errors.js';
import { readPullRequest, type PullRequest } from '../../github/pull-request.js';
import { analysePullRequest, type Analysis } from '../analysis.js';
import { outwaitLag } from '../lag.js';
import type { CommandPayload } from '../payload.js';
import { isFinal, isInterruption, unlessRefused, type Session } from '../session.js';
import { explainFailure } from '../wording/check-summary.js';
import { fixAll, type Fixes } from './compute-fixes.js';
import { Answers, type Discussion } from './answers.js';
import { pushTarget, standingOf, type Standing } from './authority.js';
import { offerPatch } from './patch-offer.js';
import { findCommit, pushFixes } from './push-fixes.js';
import { readWords, threadScope } from './request.js';
import * as replies from '../wording/replies.js';

/** The waits before starting again on a branch that moved, which GitHub's API may be slow to show. */
const RESTART_WAITS_MS = [100, 500, 1500];

interface Order {
  readonly command: CommandPayload;
  readonly answers: Answers;
  readonly selection: FixSelection;
  readonly senderCanWrite: boolean;
}

/**
 * Gives a command one answer, and at most one commit. The answer's marker and the commit's `Link:` line tell a
 * job that runs again how far the last one got.
 */
export async function runCommand(session: Session, command: CommandPayload): Promise<void> {
  const answers = new Answers(session, command);
  let reply: string | undefined;
  try {
    reply = await carryOut(session, command, answers);
  } catch (error) {
    session.observe?.({ kind: 'failed', error });
    const mayPass = !isFinal(session, error);
    if (isInterruption(session, error) || (mayPass && !session.attempt.isLast)) throw error;
    if (!answers.isAnswered(await answers.readDiscussion()))
      await answers.answer(replies.failed(explainFailure(error)));
    if (mayPass) throw error;
  }
  if (reply !== undefined)
    await unlessRefused(session, 'The command could not be answered', answers.answer(reply));
}

/** Returns the reply, if one is still due. */
async function carryOut(
  session: Session,
  command: CommandPayload,
  answers: Answers,
): Promise<string | undefined> {
  const { github } = session;
  const ref = { ...command.repo, number: command.number };
  const [pull, senderCanWrite] = await together([
    readPullRequest(github, ref),
    hasWriteAccess(github, ref, command.sender),
  ]);
  if (!pull.isOpen) return undefined;
  const first = await answers.readDiscussion(pull.threads);
  const isShown = (read: Discussion): boolean =>
    answers.isAnswered(read) || standingOf(command, read) !== 'withdrawn';
  const discussion = await outwaitLag(session, first, () => answers.readDiscussion(), isShown);
  if (answers.isAnswered(discussion)) return undefined;
  const standing = standingOf(command, discussion);
  if (!senderCanWrite && command.sender !== pull.author) {
    if (standing !== 'withdrawn') await answers.refuse(discussion);
    return undefined;
  }
  if (standing !== 'stands') {
    const earlier = await findCommit(session, command, pull.headSha);
    return earlier ? replies.alreadyPushed(earlier, '') : callOff(session, standing);
  }
  await answers.react('eyes');
  const selection = readWords(command.words);
  if (typeof selection === 'string') return selection;
  // A thread that was slow to appear is missing from the first reading.
  const current = discussion === first ? pull : await readPullRequest(github, ref);
  return fixLatestHead(session, { command, answers, selection, senderCanWrite }, current);
}

function callOff({ warn }: Session, standing: Exclude<Standing, 'stands'>): string | undefined {
  if (standing === 'changed') return replies.EDITED_MEANWHILE;
  warn('The command was deleted, so nothing was done.');
  return undefined;
}

async function fixLatestHead(
  session: Session,
  order: Order,
  first: PullRequest,
): Promise<string | undefined> {
  for (let pull = first, restarts = 0; ; restarts++) {
    const waitMs = RESTART_WAITS_MS[restarts];
    try {
      return await fixHead(session, order, pull, waitMs !== undefined);
    } catch (error) {
      if (!isFailure(error, 'stale') || waitMs === undefined) throw error;
    }
    await session.github.wait(waitMs);
    pull = await readPullRequest(session.github, pull.ref);
    if (!pull.isOpen) return replies.CLOSED_MEANWHILE;
  }
}

async function fixHead(
  session: Session,
  order: Order,
  pull: PullRequest,
  canStartAgain: boolean,
): Promise<string | undefined> {
  const { command } = order;
  const [earlier, analysis] = await together([
    findCommit(session, command, pull.headSha),
    analysePullRequest(session, pull),
  ]);
  if (earlier) return replies.alreadyPushed(earlier, replies.leftOver(analysis.result.findings, analysis));

  const fixes = await fixesFor(session, order, pull, analysis);
  const rest = replies.leftOver(fixes.left, analysis);
  if (fixes.fixed.length === 0) return replies.nothingToFix(rest, command.source.type === 'thread');

  const asPatch = (reason: string): string => {
    const patch = offerPatch(analysis, fixes);
    return replies.notPushed(reason, patch.markdown, patch.fixed, rest);
  };
  const { github } = session;
  const target = await pushTarget(github, pull, command.sender, order.senderCanWrite);
  if (typeof target === 'string') return asPatch(target);

  const { signoff, signoffStated } = analysis.config;
  const needsSignOff = signoff || (await isSignedOff(github, pull.ref));
  const signOff = (signoffStated ? signoff : needsSignOff) ? await readOwnIdentity(github) : undefined;
  // Working out the fixes can take long enough for the sender to think better of it.
  const standing = standingOf(command, await order.answers.readDiscussion());
  if (standing !== 'stands') return callOff(session, standing);

  const outcome = await pushFixes(session, { pull, command, target, signOff, canStartAgain }, fixes);
  if ('reason' in outcome) return asPatch(outcome.reason);
  session.observe?.({ kind: 'pushed', sha: outcome.sha, beforeSha: pull.headSha });
  return replies.pushed(outcome.sha, fixes.fixed, rest, needsSignOff && !signOff);
}

async function fixesFor(
  session: Session,
  order: Order,
  pull: PullRequest,
  analysis: Analysis,
): Promise<Fixes> {
  const { source } = order.command;
  if (source.type !== 'thread') return fixAll(session.checker, analysis, order.selection);
  const { findings, chosen } = threadScope(pull, analysis, source.threadId, order.selection);
  return fixOnce(analysis.files, findings, chosen);
}
