import { setTimeout as sleep } from 'node:timers/promises';
import type { PullRequest, Repository, Thread } from '../stand-in/index.js';
import { nextId } from '../stand-in/values.js';
import { DELETED_LINE, type Kind, PATHS, type Statement, statementsAt, toFiles } from './sources.js';

export const STEPS = 5;

export const PATIENCE_MS = 600_000;
const MAX_PAUSE_MS = 300;
/** More annotations than fit one request. */
const MANY_FINDINGS = 55;
const KINDS: Kind[] = ['error', 'error', 'warning', 'clean'];

/** GitHub's refusal of a push quotes it. */
export const MISLEADING_WORKFLOW = '.github/workflows/API rate limit.yml';

/** Where the branch is, and whether its author could push to it. */
const ORIGINS = {
  branch: {},
  fork: { fork: true },
  organization: { fork: 'organization' },
  workflow: { fork: true },
  'release branch': { by: 'reader' },
  "another's fork": { by: 'reader', fork: true, forkOwner: 'contributor' },
  bot: { by: 'backporter[bot]' },
} as const;

type Origin = keyof typeof ORIGINS;

/** What GitHub does with every review of the pull request, or with every large one. */
export type ReviewFault = 'limited if large' | 'limited' | 'refused';

const times = <const T>(count: number, choice: T) => Array<T>(count).fill(choice);

export interface Command {
  /** How the marker of its answer ends. */
  marker: string;
  /** How the `Link:` line of its commit ends, if it may have one. */
  link?: string;
}

/** What people do to one pull request. The choices are seeded; how they fall between the app's steps is not. */
export class Story {
  pull!: PullRequest;
  readonly commands = new Map<string, Command>();
  readonly resolvedByPerson = new Set<Thread>();
  /** With the same head as `pull` had then, and a base that leaves it no findings. */
  twin?: PullRequest;
  readonly origin: Origin;
  readonly reviewFault?: ReviewFault;
  readonly signOff: boolean;
  private names = 0;
  private hasBeenLarge = false;

  constructor(
    private readonly repository: Repository,
    private readonly random: () => number,
  ) {
    this.origin = this.pick([
      ...times(5, 'branch'),
      ...times(2, 'fork'),
      ...(Object.keys(ORIGINS) as Origin[]),
    ]);
    this.reviewFault = this.pick([
      ...times(18, undefined),
      ...times(10, 'limited if large'),
      'limited',
      'refused',
    ]);
    this.signOff = this.random() < 0.3;
  }

  async play(onStep: () => void) {
    const { repository, origin, signOff } = this;
    const files = this.filesOf([]);
    const branch = `release-${nextId()}`;
    if (origin === 'release branch') await repository.push(files, { branch, signOff });
    const source = origin === 'release branch' ? { branch } : { files, signOff };
    this.pull = await repository.openPull({ ...source, ...ORIGINS[origin] });
    const { push, forcePush, rewind, comment, reply, click, rerun, resolve, intrude } = this;
    const seldom = [this.retract, this.commentOnDeletedLine, this.openOrCloseTwin, this.openOrCloseTwin];
    const often = [push, push, push, forcePush, comment, comment, comment];
    for (let step = 0; step < STEPS; step++) {
      // Some wait for the check, and the others get in the app's way.
      const [isPatient, pauseMs] = [this.random() < 0.5, this.random() * MAX_PAUSE_MS];
      await (isPatient ? this.checked() : sleep(pauseMs));
      await this.pick([
        ...often,
        ...often,
        rewind,
        reply,
        reply,
        click,
        rerun,
        resolve,
        intrude,
        ...seldom,
      ]).call(this);
      onStep();
    }
  }

  get appThreads() {
    return this.pull.threads.filter(({ comments }) => comments[0].user.type === 'Bot');
  }

  /** Who gives the author's commands. A bot gives none. */
  private get author() {
    return this.origin === 'bot' ? 'maintainer' : this.pull.author.login;
  }

  private checked() {
    const isChecked = () => this.pull.checkRuns().find(({ status }) => status === 'completed');
    return this.repository.github.waitFor(isChecked, `a check of ${this.pull.htmlUrl}`, PATIENCE_MS);
  }

  private async push() {
    await this.pull.push(await this.nextFiles(), { by: 'maintainer', signOff: this.signOff });
  }

  private async forcePush() {
    await this.pull.forcePush(await this.nextFiles(), { by: 'maintainer', signOff: this.signOff });
  }

  private async rewind() {
    await this.pull.forcePush(this.pull.heads[0]);
  }

  private comment() {
    const body = this.pick(['/allocfix', '/allocfix', '/allocfix alloc-multiply', '/allocfix help']);
    const sender = this.pick([this.author, 'maintainer']);
    const { id } = this.pull.comment(body, sender);
    const mayPush = sender !== 'reader' && !body.endsWith('help');
    this.expect(`answer comment:${id}`, mayPush ? `#issuecomment-${id}` : undefined);
  }

  private reply() {
    const thread = this.pick(this.appThreads);
    if (!thread) return;
    const { id } = this.pull.reply(thread, '/allocfix', this.author);
    this.expect(`answer thread:${id}`, this.author === 'reader' ? undefined : `#discussion_r${id}`);
  }

  /** It must get neither an answer nor a commit. */
  private retract() {
    this.pull.deleteComment(this.pull.comment('/allocfix', 'maintainer'));
  }

  private async commentOnDeletedLine() {
    const { path, line } = DELETED_LINE;
    const thread = await this.pull.startThread(path, { line, side: 'LEFT' }, '/allocfix');
    this.expect(`answer thread:${thread.comments[0].id}`);
  }

  private async openOrCloseTwin() {
    if (this.twin) return this.twin.state === 'open' ? this.twin.close() : this.twin.reopen();
    const [base, { head }] = [`base-${nextId()}`, this.pull];
    await this.repository.setBranch(base, head);
    this.twin = await this.repository.openPull({ head, base, by: 'maintainer' });
  }

  private async click() {
    const run = await this.checked();
    if (run.actions.length === 0) return;
    this.repository.checks.clickButton(run);
    this.expect(`answer button:${run.id}:maintainer`, `check_run_id=${run.id}`);
  }

  private async rerun() {
    const how = this.pick(['rerun', 'rerunSuite'] as const);
    this.repository.checks[how](await this.checked());
  }

  /** A thread that the app is resolving at that moment could end up under either name. */
  private resolve() {
    const thread = this.pick(this.appThreads.filter(({ resolvedBy }) => !resolvedBy));
    if (!thread) return;
    this.pull.resolve(thread);
    this.resolvedByPerson.add(thread);
  }

  private intrude() {
    const sender = this.origin === 'bot' ? 'backporter' : 'stranger';
    this.pull.comment('/allocfix', sender);
    this.expect(`refusal ${sender}`);
  }

  private expect(marker: string, link?: string) {
    this.commands.set(marker, { marker, link });
  }

  private async nextFiles() {
    return this.filesOf(await statementsAt(this.repository, this.pull.head));
  }

  private filesOf(before: Statement[]) {
    const files = toFiles(this.edited(before));
    return this.origin === 'workflow' ? { ...files, [MISLEADING_WORKFLOW]: 'on: push\n' } : files;
  }

  /** Drops some statements, and puts new ones above the rest, which shifts their lines. */
  private edited(before: Statement[]) {
    const [isLarge, count] = [this.random() < 0.06 && !this.hasBeenLarge, this.pick([1, 2, 3])];
    const droppedOneIn = this.pick([1, 2, 3, Infinity]);
    this.hasBeenLarge ||= isLarge;
    const added = Array.from({ length: isLarge ? MANY_FINDINGS : count }, () => ({
      kind: isLarge ? 'error' : this.pick(KINDS),
      name: `v${this.names++}`,
      path: this.pick(PATHS),
    }));
    return [...added, ...before.filter((_, index) => (index + 1) % droppedOneIn !== 0)];
  }

  private pick<T>(choices: readonly T[]) {
    return choices[Math.floor(this.random() * choices.length)];
  }
}
