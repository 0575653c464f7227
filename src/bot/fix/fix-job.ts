import type { FixSelection } from '../../check/fixes/apply.js';
import { fixOnce } from '../../check/fixes/settle.js';
import { hasWriteAccess } from '../../github/conversation.js';
import { isFailure } from '../../github/errors.js';
import { readPullRequest, type PullRequest } from '../../github/pull-request.js';
import { together } from '../../github/together.js';
import { analysePullRequest, type Analysis } from '../analysis.js';
import type { CommandPayload } from '../payload.js';
import { isFinal, isInterruption, unlessRefused, type Session } from '../session.js';
import { explainFailure } from '../wording/check-summary.js';
import { Answers } from './answers.js';
import { fixAll, type Fixes } from './compute-fixes.js';
import { offerPatch } from './patch-offer.js';
import { findCommit, pushFixes } from './push-fixes.js';
import { readWords, threadScope } from './request.js';
import * as replies from '../wording/replies.js';

/** The waits before starting again on a branch that moved, which GitHub's API may be slow to show. */
const RESTART_WAITS_MS = [100, 500, 1500];

interface Order {
  readonly command: CommandPayload;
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
    const mayPass = !isFinal(session, error);
    if (isInterruption(session, error) || (mayPass && !session.attempt.isLast)) throw error;
    if (!(await answers.isAnswered())) await answers.answer(replies.failed(explainFailure(error)));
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
  if (!pull.isOpen || (await answers.isAnswered(pull.threads))) return undefined;
  if (!senderCanWrite && command.sender !== pull.author) {
    await answers.refuse(pull.threads);
    return undefined;
  }
  await answers.react('eyes');
  const selection = readWords(command.words);
  return typeof selection === 'string'
    ? selection
    : fixLatestHead(session, { command, selection, senderCanWrite }, pull);
}

async function fixLatestHead(session: Session, order: Order, first: PullRequest): Promise<string> {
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
): Promise<string> {
  const { command, senderCanWrite } = order;
  const [earlier, analysis] = await together([
    findCommit(session, command, pull.headSha),
    analysePullRequest(session, pull),
  ]);
  if (earlier) return replies.alreadyPushed(earlier, replies.leftOver(analysis.result.findings, analysis));

  const fixes = await fixesFor(session, order, pull, analysis);
  const rest = replies.leftOver(fixes.left, analysis);
  if (fixes.fixed.length === 0) return replies.nothingToFix(rest, command.source.type === 'thread');

  const { signoff } = analysis.config;
  const outcome = await pushFixes(session, { pull, command, senderCanWrite, signoff, canStartAgain }, fixes);
  if ('sha' in outcome) return replies.pushed(outcome.sha, fixes.fixed, rest);
  const patch = offerPatch(analysis, fixes);
  return replies.notPushed(outcome.reason, patch.markdown, patch.fixed, rest);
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
