import { statSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import type { Finding } from '../../check/findings/finding.js';
import { CommandError } from '../exit-status.js';
import { counted, printable, warn } from '../output.js';
import { runBuild } from './build.js';
import type { Interrupt } from './interrupt.js';
import type { Contents, WorkTree } from './work-tree.js';

/** Lets through only the fixes with which the user's build passes. Between calls, the work tree holds just those. */
export class Verifier {
  /** The fixes that are written, and have built. */
  readonly kept: Finding[] = [];
  readonly #complaints = new Map<string, readonly string[]>();
  #lastBuildEnd = 0;

  constructor(
    private readonly command: string,
    private readonly tree: WorkTree,
    private readonly interrupt: Interrupt,
  ) {}

  async requirePassingBuild(): Promise<void> {
    this.interrupt.defer();
    const complaint = await this.build('with no fix');
    if (!complaint) return;
    const lines = complaint.map((line) => `  ${line}`).join('\n');
    throw new CommandError(`nothing was written, because the build fails before any fix:\n${lines}`);
  }

  /** What the build said of this finding's fix, if that broke it. */
  complaintAbout(finding: Finding): readonly string[] | undefined {
    return this.#complaints.get(identityOf(finding));
  }

  /** Bisects. `apply` gives the files that some of the fixes change, which must not overlap each other. */
  async sift(fixes: readonly Finding[], apply: (some: readonly Finding[]) => Contents): Promise<Finding[]> {
    const good: Finding[] = [];
    const search = async (group: readonly Finding[], known?: readonly string[]): Promise<boolean> => {
      const complaint = known ?? (await this.attempt(apply([...good, ...group]), good.length + group.length));
      if (!complaint) {
        for (const finding of group) for (const list of [good, this.kept]) list.push(finding);
        return true;
      }
      const half = group.length >> 1;
      if (half === 0) for (const finding of group) this.#complaints.set(identityOf(finding), complaint);
      // Where the first half is good, it and the second together are what has just failed.
      else await search(group.slice(half), (await search(group.slice(0, half))) ? complaint : undefined);
      return false;
    };
    if (fixes.length > 0) await search(fixes);
    return good;
  }

  private async attempt(contents: Contents, fixCount: number): Promise<readonly string[] | undefined> {
    const verified = new Map(this.tree.written);
    let hasPassed = false;
    try {
      this.tree.write(contents);
      const complaint = await this.build(`with ${counted(fixCount, 'fix', 'fixes')}`, contents.keys());
      hasPassed = !complaint;
      return complaint;
    } finally {
      if (!hasPassed) await this.takeBack(verified, [...contents.keys()]);
    }
  }

  private async takeBack(verified: Contents, paths: readonly string[]): Promise<void> {
    const failures = this.tree.restore(verified);
    for (const { path, reason } of failures) warn(`${path} may hold fixes that were not verified: ${reason}`);
    if (failures.length > 0) throw new CommandError('the fixes under trial could not all be taken back');
    await this.outdateLastBuild(paths);
  }

  private async build(what: string, changed: Iterable<string> = []): Promise<string[] | undefined> {
    await this.outdateLastBuild(changed);
    console.error(printable(`Building ${what}: ${this.command}`));
    try {
      return await runBuild(this.command, this.interrupt.signal);
    } finally {
      this.#lastBuildEnd = Date.now();
    }
  }

  /** Within one tick of the file system's clock, `make` would take the last build's objects for up to date. */
  private async outdateLastBuild(paths: Iterable<string>): Promise<void> {
    for (const file of Array.from(paths, (path) => join(this.tree.root, path))) {
      while (statSync(file).mtimeMs <= this.#lastBuildEnd + 1) {
        await setTimeout(10);
        utimesSync(file, new Date(), new Date());
      }
    }
  }
}

/** The same for a finding before and after other fixes have moved it. */
export function identityOf({ path, fingerprint }: Finding): string {
  return `${fingerprint} ${path}`;
}
