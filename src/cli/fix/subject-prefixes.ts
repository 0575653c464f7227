import { groupBy } from '../../c/group-by.js';
import { folderOf } from '../../c/paths.js';
import { gitFields } from '../git/git.js';

const COMMITS_PER_FOLDER = 200;
const SUBJECTS_PER_FILE = 20;

/** What backports and patch tools put before the subject. */
const MARKS = /^(?:\[[^\]]*\]\s*|(?:UPSTREAM|BACKPORT|FROMGIT|FROMLIST|fixup|squash)[:!]\s*)+/;
const PREFIX = /^(?:[\p{L}\p{N}][\p{L}\p{N}_.,+/()-]{0,30}: ){1,4}/u;
const NO_SUBSYSTEM = /^(?:tree-?wide|spdx|license cleanup|wip|revert)\b/i;

/** The prefixes, such as `net: e1000`, that the subjects of files' commits start with. */
export class SubjectPrefixes {
  readonly #known = new Map<string, string | undefined>();

  constructor(
    private readonly root: string,
    private readonly head: string,
  ) {}

  /** For each file the most usual of its latest commits, else of the others in its folder that are asked about. */
  async of(paths: readonly string[]): Promise<ReadonlyMap<string, string | undefined>> {
    for (const files of groupBy(
      paths.filter((path) => !this.#known.has(path)),
      folderOf,
    ).values()) {
      const uses = await this.usesIn(files);
      for (const path of files)
        this.#known.set(path, mostUsual(uses.filter((use) => use.path === path)) ?? mostUsual(uses));
    }
    return this.#known;
  }

  private async usesIn(files: readonly string[]): Promise<Use[]> {
    const options = [
      '-z',
      '--no-merges',
      '--no-show-signature',
      '--no-follow',
      '--name-only',
      '--format=/%s',
    ];
    const fields = await gitFields(this.root, [
      'log',
      ...options,
      `-n${COMMITS_PER_FOLDER}`,
      this.head,
      '--',
      ...files,
    ]);
    let prefix: string | undefined;
    return fields.flatMap((field) => {
      // No path starts with a slash.
      if (!field.startsWith('/'))
        return prefix === undefined ? [] : { prefix, path: field.replace(/^\n/, '') };
      const subject = field.slice(1).replace(MARKS, '');
      prefix = NO_SUBSYSTEM.test(subject) ? undefined : PREFIX.exec(subject)?.[0].slice(0, -': '.length);
      return [];
    });
  }
}

interface Use {
  readonly path: string;
  readonly prefix: string;
}

/** Of equals, the latest. */
function mostUsual(uses: readonly Use[]): string | undefined {
  const groups = [...groupBy(uses.slice(0, SUBJECTS_PER_FILE), ({ prefix }) => prefix)];
  return groups.sort(([, one], [, other]) => other.length - one.length)[0]?.[0];
}
