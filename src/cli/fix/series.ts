import { commitMessage } from '../../bot/wording/commit-message.js';
import { folderOf } from '../../c/paths.js';
import type { Finding } from '../../check/findings/finding.js';
import { selectFixes } from '../../check/fixes/apply.js';
import { CommandError } from '../exit-status.js';
import { git, gitFields, gitIfPossible } from '../git/git.js';
import { commitNamed } from '../git/revisions.js';
import { warn } from '../output.js';
import { splitRound, type FixRun, type Job, type Round } from './fix-run.js';
import { SubjectPrefixes } from './subject-prefixes.js';

const MAX_NAMED_FILES = 3;

/** Turns the fixes into commits: one for each rule and subsystem. */
export class Series {
  readonly fixed: Finding[] = [];
  /** A line for each commit. */
  readonly log: string[] = [];
  readonly #committed = new Map<string, Uint8Array>();

  private constructor(
    private readonly job: Job,
    private readonly tracked: ReadonlySet<string>,
    private readonly prefixes: SubjectPrefixes,
    private readonly signsOff: boolean,
  ) {}

  /** @throws CommandError where commits cannot be made, before anything is written. */
  static async open(job: Job): Promise<Series> {
    const { root, isGit, config } = job.workspace;
    if (!isGit) throw new CommandError(`--commit needs git, and ${root} is in no work tree`);
    const head = await commitNamed(root, 'HEAD');
    if (head === undefined) throw new CommandError('--commit needs a first commit to build on');
    const status = await gitFields(root, [
      'status',
      '--porcelain',
      '-z',
      '--no-renames',
      '--untracked-files=no',
    ]);
    if (status.length > 0) {
      const names = status.slice(0, MAX_NAMED_FILES).map((entry) => entry.slice('XY '.length));
      const more = status.length > names.length ? ` and ${status.length - names.length} more` : '';
      throw new CommandError(
        `--commit needs a clean work tree; commit or stash the changes to ${names.join(', ')}${more}`,
      );
    }
    if (await commitNamed(root, 'MERGE_HEAD')) throw new CommandError('--commit cannot run during a merge');
    for (const identity of ['GIT_AUTHOR_IDENT', 'GIT_COMMITTER_IDENT']) await git(root, ['var', identity]);
    const signsOff = config.signoffStated
      ? config.signoff
      : (await gitIfPossible(root, ['config', '--type=bool', 'format.signOff'])) === 'true';
    const tracked = new Set(await gitFields(root, ['ls-files', '-z']));
    return new Series(job, tracked, new SubjectPrefixes(root, head), signsOff);
  }

  obstacleTo(path: string): string | undefined {
    return this.tracked.has(path) ? undefined : 'git does not track it';
  }

  /** However it ends, the work tree is left clean. */
  async commitAll(run: FixRun): Promise<void> {
    const { tree, interrupt, selection } = this.job;
    interrupt.defer();
    try {
      // One rule's fixes can make another's possible.
      for (let before = -1; before < this.fixed.length;) {
        before = this.fixed.length;
        const rules = new Set(selectFixes(run.result.findings, selection).map(({ rule }) => rule));
        for (const rule of [...rules].sort()) await this.commitRound(await run.settle(rule));
      }
      await interrupt.stopIfAsked();
    } finally {
      for (const { message } of tree.restore(this.#committed)) warn(message);
    }
  }

  private async commitRound(round: Round): Promise<void> {
    const known = await this.prefixes.of([...round.contents.keys()]);
    // Where the history shows no prefix, the folder is the subsystem.
    for (const [key, part] of splitRound(round, (path) => known.get(path) ?? `/${folderOf(path)}`)) {
      await this.job.interrupt.stopIfAsked();
      await this.commit(part, key.startsWith('/') ? undefined : key);
    }
  }

  private async commit({ fixed, contents }: Round, prefix: string | undefined): Promise<void> {
    const { tree, workspace } = this.job;
    const { subject, body } = commitMessage(fixed, { signOff: undefined }, prefix);
    const parent = await commitNamed(workspace.root, 'HEAD');
    tree.write(contents);
    const flags = ['--quiet', '--file=-', '--cleanup=whitespace', ...(this.signsOff ? ['--signoff'] : [])];
    try {
      await git(
        workspace.root,
        ['commit', ...flags, '--only', '--', ...contents.keys()],
        `${subject}\n\n${body}\n`,
      );
    } finally {
      // Ctrl-C may have stopped git after it made the commit.
      const head = await commitNamed(workspace.root, 'HEAD');
      if (head !== parent) {
        for (const [path, bytes] of contents) this.#committed.set(path, bytes);
        for (const finding of fixed) this.fixed.push(finding);
        this.log.push(`Committed ${head?.slice(0, 12)} ${subject}`);
      }
    }
  }
}
