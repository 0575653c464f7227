import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { identityOf, type Installation, type User } from './accounts.js';
import { Checks } from './checks.js';
import type { Git, TreeChanges } from './git.js';
import type { StandIn } from './index.js';
import { PullRequest, type PullOptions } from './pull-request.js';
import { nextId } from './values.js';

type Content = string | Uint8Array;

/** By path. `null` deletes; `from` renames; a file keeps its mode unless one is given. */
export type Files = Record<
  string,
  Content | null | { content?: Content; mode?: string; from?: string; symlink?: string; submodule?: string }
>;

export interface CommitOptions {
  message?: string;
  by?: string;
  signOff?: boolean;
  /** A second parent. The files that it brings have to be given. */
  merging?: string;
}

export class Repository {
  readonly id = nextId();
  readonly defaultBranch = 'main';
  readonly branches = new Map<string, string>();
  readonly protectedBranches = new Set<string>();
  readonly collaborators = new Map([['maintainer', 'write']]);
  readonly pulls: PullRequest[] = [];
  readonly checks = new Checks(this);
  installation?: Installation;
  isPrivate = false;
  /** Whether an app's push is refused because the branch's pull request changes a workflow. */
  countsCarriedWorkflows: boolean;

  constructor(
    readonly github: StandIn,
    readonly git: Git,
    readonly owner: User,
    readonly name: string,
    readonly parent?: Repository,
  ) {
    this.countsCarriedWorkflows = parent !== undefined;
    github.repositories.set(this.fullName, this);
  }

  get fullName() {
    return `${this.owner.login}/${this.name}`;
  }

  get htmlUrl() {
    return `${this.github.url}/${this.fullName}`;
  }

  permissionOf(login: string) {
    if (login === this.owner.login) return 'admin';
    return this.collaborators.get(login) ?? (this.isPrivate ? 'none' : 'read');
  }

  /** The open pull requests whose head is this branch. */
  pullsFrom(branch: string) {
    return (this.parent ?? this).pulls.filter(
      (pull) => pull.state === 'open' && pull.headRepository === this && pull.branch === branch,
    );
  }

  /** A branch, `HEAD`, `refs/pull/N/head` or a commit's hash. */
  async resolve(ref: string) {
    const pull = /^(?:refs\/)?pull\/(\d+)\/head$/.exec(ref);
    const branch = ref === 'HEAD' ? this.defaultBranch : ref.replace(/^(refs\/)?heads\//, '');
    return this.git.commit((pull ? this.pulls[Number(pull[1]) - 1]?.head : this.branches.get(branch)) ?? ref);
  }

  async entry(path: string, ref = 'HEAD') {
    const commit = await this.resolve(ref);
    return commit && this.git.entryAt(commit.tree, path);
  }

  async read(path: string, ref = 'HEAD') {
    const entry = await this.entry(path, ref);
    return entry && (await this.git.read(entry.oid))?.bytes;
  }

  /** Writes the files of `ref` into an existing folder. */
  async checkOut(ref: string, folder: string) {
    const { tree } = (await this.resolve(ref))!;
    await this.git.run('--work-tree', folder, 'read-tree', '--reset', '-u', tree);
    rmSync(join(this.git.directory, 'index'));
  }

  /** Makes a commit without moving a branch. */
  async commit(parent: string | undefined, files: Files, options: CommitOptions = {}) {
    const base = parent && (await this.git.commit(parent))!.tree;
    const changes: TreeChanges = new Map();
    for (const [path, file] of Object.entries(files)) {
      if (file === null) {
        changes.set(path, null);
        continue;
      }
      const spec = typeof file === 'string' || file instanceof Uint8Array ? { content: file } : file;
      const old = base ? await this.git.entryAt(base, spec.from ?? path) : undefined;
      if (spec.from && !(spec.from in files)) changes.set(spec.from, null);
      const content = spec.symlink ?? spec.content;
      const oid = content === undefined ? old?.oid : this.git.write('blob', Buffer.from(content));
      const fileMode = spec.mode ?? (old?.mode === '100755' ? old.mode : '100644');
      const mode = spec.submodule ? '160000' : spec.symlink ? '120000' : fileMode;
      changes.set(path, { mode, oid: spec.submodule ?? oid! });
    }
    const author = identityOf(this.github.accounts.user(options.by ?? 'maintainer'));
    const trailer = options.signOff ? `\n\nSigned-off-by: ${author.name} <${author.email}>` : '';
    return this.git.writeCommit({
      tree: await this.git.writeTree(base, changes),
      parents: [parent, options.merging].filter((oid) => oid !== undefined),
      author,
      committer: author,
      message: (options.message ?? `Change ${nextId()}`) + trailer,
    });
  }

  async push(files: Files, options: CommitOptions & { branch?: string } = {}) {
    const { branch = this.defaultBranch, by = 'maintainer' } = options;
    const parent = this.branches.get(branch) ?? this.branches.get(this.defaultBranch);
    const oid = await this.commit(parent, files, options);
    await this.setBranch(branch, oid, this.github.accounts.user(by));
    return oid;
  }

  /** The branch moves at once; its pull requests follow when the promise resolves. */
  async setBranch(branch: string, oid: string, sender = this.owner) {
    this.branches.set(branch, oid);
    const folder = this.parent ? `refs/forks/${this.owner.login}` : 'refs/heads';
    const file = join(this.git.directory, folder, branch);
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, `${oid}\n`);
    await Promise.all(this.pullsFrom(branch).map((pull) => pull.followBranch(sender)));
  }

  fork(owner: User) {
    const existing = this.github.repositories.get(`${owner.login}/${this.name}`);
    if (existing && existing.parent !== this) throw new Error(`${existing.fullName} is another repository`);
    if (existing) return existing;
    const fork = new Repository(this.github, this.git, owner, this.name, this);
    fork.branches.set(this.defaultBranch, this.branches.get(this.defaultBranch)!);
    fork.isPrivate = this.isPrivate;
    return fork;
  }

  openPull(options: PullOptions) {
    return PullRequest.open(this, options);
  }

  emit(event: string, action: string, sender: User, payload: object) {
    if (!this.installation || this.installation.isSuspended) return;
    const installation = { id: this.installation.id, node_id: `I_${this.installation.id}` };
    this.github.webhooks.emit(event, { action, ...payload, repository: this.json(), sender, installation });
  }

  json() {
    return {
      id: this.id,
      node_id: `R_${this.id}`,
      name: this.name,
      full_name: this.fullName,
      owner: this.owner,
      private: this.isPrivate,
      fork: this.parent !== undefined,
      archived: false,
      default_branch: this.defaultBranch,
      html_url: this.htmlUrl,
      url: `${this.github.url}/repos/${this.fullName}`,
    };
  }
}
