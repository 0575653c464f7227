import { setTimeout as sleep } from 'node:timers/promises';
import type { PullRequest, Repository, Thread } from '../stand-in/index.js';
import { type Kind, PATHS, type Statement, statementsAt, toFiles } from './sources.js';

export const STEPS = 5;

export const PATIENCE_MS = 600_000;
const MAX_PAUSE_MS = 300;
/** More annotations than fit one request. */
const MANY_FINDINGS = 55;
const KINDS: Kind[] = ['error', 'error', 'warning', 'clean'];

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
  private names = 0;
  private hasBeenLarge = false;

  constructor(
    private readonly repository: Repository,
    private readonly random: () => number,
  ) {}

  async play(onStep: () => void) {
    const fork = this.pick([false, false, false, true, true, 'organization'] as const);
    this.pull = await this.repository.openPull({ files: toFiles(this.edited([])), fork });
    const { push, forcePush, rewind, comment, reply, click, rerun, resolve, intrude } = this;
    const often = [push, push, push, forcePush, comment, comment, comment];
    for (let step = 0; step < STEPS; step++) {
      // Some wait for the check, and the others get in the app's way.
      const [isPatient, pauseMs] = [this.random() < 0.5, this.random() * MAX_PAUSE_MS];
      await (isPatient ? this.checked() : sleep(pauseMs));
      await this.pick([...often, ...often, rewind, reply, reply, click, rerun, resolve, intrude]).call(this);
      onStep();
    }
  }

  private checked() {
    const isChecked = () => this.pull.checkRuns().find(({ status }) => status === 'completed');
    return this.repository.github.waitFor(isChecked, `a check of ${this.pull.htmlUrl}`, PATIENCE_MS);
  }

  private async push() {
    await this.pull.push(toFiles(this.edited(await statementsAt(this.repository, this.pull.head))));
  }

  private async forcePush() {
    await this.pull.forcePush(toFiles(this.edited(await statementsAt(this.repository, this.pull.head))));
  }

  private async rewind() {
    await this.pull.forcePush(this.pull.heads[0]);
  }

  private comment() {
    const body = this.pick(['/allocfix', '/allocfix', '/allocfix alloc-multiply', '/allocfix help']);
    const { id } = this.pull.comment(body, this.pick(['contributor', 'maintainer']));
    this.expect(`answer comment:${id}`, body.endsWith('help') ? undefined : `#issuecomment-${id}`);
  }

  private reply() {
    const thread = this.pick(this.pull.threads);
    if (!thread) return;
    const { id } = this.pull.reply(thread, '/allocfix');
    this.expect(`answer thread:${id}`, `#discussion_r${id}`);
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
    const thread = this.pick(this.pull.threads.filter(({ resolvedBy }) => !resolvedBy));
    if (!thread) return;
    this.pull.resolve(thread);
    this.resolvedByPerson.add(thread);
  }

  private intrude() {
    this.pull.comment('/allocfix', 'stranger');
    this.expect('refusal stranger');
  }

  private expect(marker: string, link?: string) {
    this.commands.set(marker, { marker, link });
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
