import { parseDiff, type FileDiff } from './diff.js';
import { ObjectStore } from './object-store.js';
import { remember, timestamp } from './values.js';

export interface TreeEntry {
  name: string;
  mode: string;
  type: string;
  oid: string;
}

export interface Identity {
  name: string;
  email: string;
  date?: string;
}

export interface Commit {
  oid: string;
  tree: string;
  parents: string[];
  author: Identity;
  committer: Identity;
  message: string;
}

/** `null` deletes the path. */
export type TreeChanges = Map<string, { mode: string; oid: string } | null>;

const TYPE_OF_MODE: Record<string, string> = { '040000': 'tree', '160000': 'commit' };

/** Trees, commits and diffs of one repository and its forks. */
export class Git extends ObjectStore {
  private readonly trees = new Map<string, Promise<TreeEntry[]>>();
  private readonly answers = new Map<string, Promise<string[]>>();
  private readonly diffs = new Map<string, Promise<FileDiff[]>>();

  entries(tree: string) {
    return remember(this.trees, tree, async () => {
      const { bytes } = (await this.read(tree))!;
      const entries: TreeEntry[] = [];
      for (let at = 0; at < bytes.length;) {
        const space = bytes.indexOf(' ', at);
        const end = bytes.indexOf(0, space);
        const mode = bytes.toString('latin1', at, space).padStart(6, '0');
        at = end + 21;
        const [name, oid] = [bytes.toString('utf8', space + 1, end), bytes.toString('hex', end + 1, at)];
        entries.push({ name, mode, type: TYPE_OF_MODE[mode] ?? 'blob', oid });
      }
      return entries;
    });
  }

  async entryAt(tree: string, path: string) {
    let entry: TreeEntry | undefined = { name: '', mode: '040000', type: 'tree', oid: tree };
    for (const name of path.split('/').filter(Boolean)) {
      if (entry?.type !== 'tree') return undefined;
      entry = (await this.entries(entry.oid)).find((child) => child.name === name);
    }
    return entry;
  }

  async commit(oid: string): Promise<Commit | undefined> {
    const object = await this.read(oid);
    if (object?.type !== 'commit') return undefined;
    const [header, ...paragraphs] = object.bytes.toString().split('\n\n');
    const values = (key: string) => [...header.matchAll(new RegExp(`^${key} (.*)`, 'gm'))].map((m) => m[1]);
    const identity = (key: string) => {
      const [, name, email, seconds] = /^(.*?) ?<(.*)> (\d+)/.exec(values(key)[0])!;
      return { name, email, date: timestamp(Number(seconds) * 1000) };
    };
    return {
      oid: object.oid,
      tree: values('tree')[0],
      parents: values('parent'),
      author: identity('author'),
      committer: identity('committer'),
      message: paragraphs.join('\n\n').trimEnd(),
    };
  }

  async writeTree(base: string | undefined, changes: TreeChanges): Promise<string> {
    const entries = new Map((base ? await this.entries(base) : []).map((entry) => [entry.name, entry]));
    const folders = new Map<string, TreeChanges>();
    for (const [path, change] of changes) {
      const [name, ...below] = path.split('/');
      if (below.length > 0) remember(folders, name, () => new Map()).set(below.join('/'), change);
      else if (change) entries.set(name, { name, type: TYPE_OF_MODE[change.mode] ?? 'blob', ...change });
      else entries.delete(name);
    }
    for (const [name, inside] of folders) {
      const old = entries.get(name);
      const oid = await this.writeTree(old?.type === 'tree' ? old.oid : undefined, inside);
      if ((await this.entries(oid)).length === 0) entries.delete(name);
      else entries.set(name, { name, mode: '040000', type: 'tree', oid });
    }
    const sortKey = (entry: TreeEntry) => Buffer.from(entry.name + (entry.type === 'tree' ? '/' : ''));
    const parts = [...entries.values()]
      .sort((a, b) => Buffer.compare(sortKey(a), sortKey(b)))
      .flatMap(({ mode, name, oid }) => [Buffer.from(`${Number(mode)} ${name}\0`), Buffer.from(oid, 'hex')]);
    return this.write('tree', Buffer.concat(parts));
  }

  writeCommit({ tree, parents, author, committer, message }: Omit<Commit, 'oid'>) {
    const signature = ({ name, email, date }: Identity) =>
      `${name} <${email}> ${Math.floor((date ? Date.parse(date) : Date.now()) / 1000)} +0000`;
    const header = [
      `tree ${tree}`,
      ...parents.map((parent) => `parent ${parent}`),
      `author ${signature(author)}`,
      `committer ${signature(committer)}`,
    ];
    return this.write('commit', Buffer.from(`${header.join('\n')}\n\n${message.trimEnd()}\n`));
  }

  async mergeBase(a: string, b: string): Promise<string | undefined> {
    if (a === b || (await this.commit(b))!.parents.includes(a)) return a;
    // Unrelated histories make git exit with 1.
    return (await this.lines('merge-base', a, b).catch(() => []))[0];
  }

  /** Oldest first. */
  async commitsBetween(base: string, head: string) {
    if ((await this.commit(head))!.parents.join() === base) return [head];
    return this.lines('rev-list', '--reverse', `${base}..${head}`);
  }

  diff(from: string, to: string) {
    const flags = ['-r', '-z', '-M', '-l5000', '--raw', '--patch', '--no-abbrev'];
    return remember(this.diffs, from + to, async () =>
      parseDiff(await this.run('diff-tree', ...flags, from, to)),
    );
  }

  /** The output of a command that names objects by their hashes only, and so never changes. */
  lines(...args: string[]) {
    return remember(this.answers, args.join('\0'), async () =>
      (await this.run(...args)).toString().split('\n').filter(Boolean),
    );
  }
}
