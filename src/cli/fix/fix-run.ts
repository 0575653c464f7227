import { groupBy } from '../../c/group-by.js';
import { remembered } from '../../c/once.js';
import { UNTOUCHED } from '../../check/change/change.js';
import { overlaid, type Overlay } from '../../check/files/overlay.js';
import type { ChangedFile } from '../../check/files/repository.js';
import { editsOf, type CheckResult, type Finding } from '../../check/findings/finding.js';
import { selectFixes, type FixSelection } from '../../check/fixes/apply.js';
import { filesToLoad, FixesNeverSettle, fixOnce, fixUntilSettled } from '../../check/fixes/settle.js';
import { checkList } from '../check-list.js';
import { CommandError } from '../exit-status.js';
import type { FileList } from '../scope/list-files.js';
import type { Workspace } from '../scope/workspace.js';
import type { Interrupt } from './interrupt.js';
import type { Verifier } from './verifier.js';
import type { Contents, NotWritten, WorkTree } from './work-tree.js';

/** What one `fix` works with. */
export interface Job {
  readonly workspace: Workspace;
  readonly selection: FixSelection;
  readonly tree: WorkTree;
  readonly interrupt: Interrupt;
}

/** Some fixes, and the files as they leave them. */
export interface Round {
  readonly fixed: readonly Finding[];
  readonly contents: Contents;
}

/** The files that a run fixes. */
export interface Subject {
  readonly original: (path: string) => Uint8Array;
  /** A fix that would edit a file with an obstacle is left out whole. */
  readonly obstacleTo?: (path: string) => string | undefined;
  readonly verifier?: Verifier | undefined;
}

/** Fixes a checked list of files in memory, and keeps track of what is left. */
export class FixRun {
  /** The files that stood in the way of a fix, and why. */
  readonly obstacles = new Map<string, string>();
  readonly #files = new Map<string, ChangedFile>();
  readonly #changed = new Map<string, Uint8Array>();
  #result: CheckResult;

  constructor(
    private readonly job: Job,
    private readonly list: FileList,
    readonly first: CheckResult,
    private readonly subject: Subject,
  ) {
    this.#result = first;
  }

  /** What is left, once all that has been settled is written. */
  get result(): CheckResult {
    return this.#result;
  }

  get overlay(): Overlay {
    return overlaid(this.list.overlay, this.#changed);
  }

  /** @param rule Narrows the job's selection. */
  async settle(rule?: string): Promise<Round> {
    const { findings } = this.#result;
    if (selectFixes(findings, this.job.selection).length === 0) return { fixed: [], contents: new Map() };
    // Every file with findings is checked again, or those would be lost.
    this.load(findings.map(({ path }) => path));
    try {
      const { files, fixed, left } = await fixUntilSettled(
        this.#files,
        findings,
        (current) => this.choose(current, rule),
        (again, changed) => this.recheck(again, changed),
        (paths) => Promise.resolve(this.load(paths)),
      );
      this.#result = { ...this.#result, findings: left };
      return { fixed, contents: contentsOf(files) };
    } catch (error) {
      throw error instanceof FixesNeverSettle ? new CommandError(`stopped, because ${error.message}`) : error;
    }
  }

  /** Takes note that some settled fixes could not be written, so that their findings are left after all. */
  giveUp({ contents }: Round, { path, reason }: NotWritten): void {
    this.obstacles.set(path, reason);
    for (const unwritten of contents.keys()) this.#changed.delete(unwritten);
    const findings = [
      ...this.#result.findings.filter((finding) => !contents.has(finding.path)),
      ...this.first.findings.filter((finding) => contents.has(finding.path)),
    ];
    this.#result = { ...this.#result, findings };
  }

  private async choose(findings: readonly Finding[], rule: string | undefined): Promise<Finding[]> {
    const { verifier } = this.subject;
    const untried = (): Finding[] => wanted.filter((finding) => !verifier?.complaintAbout(finding));
    const wanted = selectFixes(findings, this.job.selection).filter(
      (finding) => (rule ?? finding.rule) === finding.rule && this.isUnobstructed(finding),
    );
    if (!verifier) return wanted;
    this.load(filesToLoad(this.#files, wanted));
    // A fix that broke the build may have kept out another, which overlaps it.
    for (let next = untried(); next.length > 0; next = untried()) {
      const { fixed } = fixOnce(this.#files, [], next);
      const good = await verifier.sift(fixed, (some) => contentsOf(fixOnce(this.#files, [], some).files));
      if (good.length > 0 || fixed.length === 0) return good;
    }
    return [];
  }

  private isUnobstructed(finding: Finding): boolean {
    const obstructed = editsOf(finding).filter(({ path }) => {
      const obstacle = this.obstacles.get(path) ?? this.subject.obstacleTo?.(path);
      if (obstacle !== undefined) this.obstacles.set(path, obstacle);
      return obstacle !== undefined;
    });
    return obstructed.length === 0;
  }

  private load(paths: readonly string[]): ChangedFile[] {
    const changes = new Map(this.list.files.map(({ path, change }) => [path, change]));
    return paths.map((path) =>
      remembered(this.#files, path, () => ({
        path,
        bytes: this.subject.original(path),
        change: changes.get(path) ?? UNTOUCHED,
      })),
    );
  }

  private async recheck(
    files: readonly ChangedFile[],
    changed: ReadonlyMap<string, ChangedFile>,
  ): Promise<readonly Finding[]> {
    for (const [path, file] of changed) {
      this.#files.set(path, file);
      this.#changed.set(path, file.bytes);
    }
    const list = { files, skipped: [], deleted: this.list.deleted, overlay: this.overlay };
    const { findings, skipped } = await checkList(this.job.workspace, list, this.job.interrupt.signal);
    this.#result = { ...this.#result, skipped: [...this.#result.skipped, ...skipped] };
    return findings;
  }
}

function contentsOf(files: readonly ChangedFile[]): Contents {
  return new Map(files.map(({ path, bytes }) => [path, bytes]));
}

/** Splits a round by a key of each file. Files that one fix spans stay together, under the key of the first. */
export function splitRound({ fixed, contents }: Round, keyOf: (path: string) => string): Map<string, Round> {
  const leaders = new Map<string, string>();
  const leaderOf = (path: string): string => {
    const next = leaders.get(path);
    return next === undefined ? path : leaderOf(next);
  };
  for (const finding of fixed) {
    for (const { path } of editsOf(finding))
      if (leaderOf(path) !== leaderOf(finding.path)) leaders.set(leaderOf(path), leaderOf(finding.path));
  }
  const keyOfGroup = (path: string): string => keyOf(leaderOf(path));
  const fixedBy = groupBy(fixed, ({ path }) => keyOfGroup(path));
  const files = [...contents].sort(([one], [other]) => (one < other ? -1 : 1));
  return new Map(
    Array.from(
      groupBy(files, ([path]) => keyOfGroup(path)),
      ([key, group]) => [key, { fixed: fixedBy.get(key) ?? [], contents: new Map(group) }],
    ),
  );
}
