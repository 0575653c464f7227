import { groupBy } from '../../c/group-by.js';
import { changeBetween, UNTOUCHED } from '../../check/change/change.js';
import { bytesAt } from '../../check/files/overlay.js';
import { counted } from '../../check/findings/counts.js';
import type { CheckResult, Finding } from '../../check/findings/finding.js';
import { pathFrom } from '../display.js';
import { git, gitFields, gitText } from '../git/git.js';
import type { FileList } from '../scope/list-files.js';
import { FixRun, splitRound, type Job, type Round, type Subject } from './fix-run.js';
import type { Contents } from './work-tree.js';

/** The staged side of `fix --staged`. */
export class Index {
  /** The fixes that were worked out for the staged contents and written to them, if any were planned. */
  fixed: readonly Finding[] | undefined;
  #planned: Round | undefined;

  constructor(
    private readonly job: Job,
    private readonly list: FileList,
  ) {}

  obstacleToVerifying(path: string): string | undefined {
    const staged = this.list.overlay?.contents.get(path)?.();
    const { added, deletions } = staged ? changeBetween(staged, this.job.tree.original(path)) : UNTOUCHED;
    return added.length + deletions.length > 0
      ? 'it has unstaged edits, so a build would not show whether the staged version is sound'
      : undefined;
  }

  async plan(checked: CheckResult, obstacleTo: NonNullable<Subject['obstacleTo']>): Promise<FixRun> {
    const original = (path: string): Uint8Array => bytesAt(this.job.workspace.root, this.list.overlay, path);
    const run = new FixRun(this.job, this.list, checked, { original, obstacleTo });
    this.#planned = await run.settle();
    return run;
  }

  /**
   * Stages the plan, or with none what the work tree was given.
   *
   * @param unwritten What could not be written there, and is left out here. Undefined if writing never began.
   */
  async stage(unwritten: ReadonlySet<string> | undefined): Promise<void> {
    if (!this.#planned) return this.update(this.job.tree.written, () => false);
    if (!unwritten) return;
    const parts = [...splitRound(this.#planned, (path) => path).values()].filter(
      ({ contents }) => ![...contents.keys()].some((path) => unwritten.has(path)),
    );
    const contents = new Map(parts.flatMap((part) => [...part.contents]));
    await this.update(contents, (path) => this.list.overlay?.contents.has(path) ?? false);
    this.fixed = parts.flatMap(({ fixed }) => fixed);
  }

  notes(inWorkTree: readonly Finding[]): string[] {
    const written = groupBy(inWorkTree, ({ path }) => path);
    return [...groupBy(this.fixed ?? [], ({ path }) => path)].flatMap(([path, { length }]) => {
      const missing = length - (written.get(path)?.length ?? 0);
      const shown = pathFrom(process.cwd(), this.job.workspace.root, path);
      return missing > 0
        ? `${shown}: ${counted(missing, 'fix is', 'fixes are')} in the index only, because unstaged edits are in the way.`
        : [];
    });
  }

  /** @param isAsStored Whether the bytes came from git. Those from the disk still have to pass its filters. */
  private async update(contents: Contents, isAsStored: (path: string) => boolean): Promise<void> {
    if (contents.size === 0) return;
    const { root } = this.job.workspace;
    const entries: string[] = [];
    for (const entry of await gitFields(root, ['ls-files', '--stage', '-z'])) {
      const [, mode, path = ''] = /^(100\d+) \w+ 0\t(.*)$/s.exec(entry) ?? [];
      const bytes = contents.get(path);
      if (!bytes) continue;
      const filters = isAsStored(path) ? '--no-filters' : `--path=${path}`;
      entries.push(
        `${mode} ${await gitText(root, ['hash-object', '-w', '--stdin', filters], bytes)}\t${path}\0`,
      );
    }
    await git(root, ['update-index', '-z', '--index-info'], entries.join(''));
  }
}
