import { groupBy } from '../../c/group-by.js';
import { folderOf } from '../../c/paths.js';
import { gitFields } from '../git/git.js';

const COMMITS_PER_FOLDER = 200;
const SUBJECTS_PER_FILE = 20;
const MIN_PREFIXED_SHARE = 0.25;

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
    let subject = '';
    return fields.flatMap((field) => {
      // No path starts with a slash.
      if (field.startsWith('/')) subject = field.slice(1).replace(MARKS, '');
      if (field.startsWith('/') || NO_SUBSYSTEM.test(subject)) return [];
      return { path: field.replace(/^\n/, ''), prefix: PREFIX.exec(subject)?.[0].slice(0, -': '.length) };
    });
  }
}

interface Use {
  readonly path: string;
  readonly prefix: string | undefined;
}

/** Of equals, the latest. A stray prefix among subjects that have none is no habit. */
function mostUsual(uses: readonly Use[]): string | undefined {
  const latest = uses.slice(0, SUBJECTS_PER_FILE);
  const prefixes = latest.flatMap(({ prefix }) => prefix ?? []);
  if (prefixes.length < latest.length * MIN_PREFIXED_SHARE) return undefined;
  return [...groupBy(prefixes, (prefix) => prefix)].sort(
    ([, one], [, other]) => other.length - one.length,
  )[0]?.[0];
}
