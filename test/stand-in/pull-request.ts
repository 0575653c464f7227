import type { User } from './accounts.js';
import type { FileDiff } from './diff.js';
import {
  type Comment,
  Discussion,
  type DraftComment,
  type ReviewComment,
  type Thread,
} from './discussion.js';
import type { CommitOptions, Files, Repository } from './repository.js';
import { applySuggestions } from './suggestions.js';
import { nextId, timestamp } from './values.js';

export interface PullOptions extends CommitOptions {
  /** Changes on top of the base, or an existing commit. With neither, `branch` is taken as it is. */
  files?: Files;
  head?: string;
  base?: string;
  branch?: string;
  title?: string;
  draft?: boolean;
  /** An organisation's fork cannot allow maintainer edits. */
  fork?: boolean | 'organization';
  /** By default, the author. Anyone can open a pull request from another's fork. */
  forkOwner?: string;
  maintainerCanModify?: boolean;
}

/** A pull request, and what people do to it. */
export class PullRequest {
  readonly id = nextId();
  readonly nodeId = `PR_${this.id}`;
  readonly createdAt = timestamp();
  readonly discussion = new Discussion(this);
  /** Every head that it has had, oldest first. */
  readonly heads: string[] = [];
  readonly forcePushes: { before: string; after: string }[] = [];
  number = 0;
  state = 'open';
  isDraft = false;
  maintainerCanModify = false;
  head = '';
  baseSha = '';
  mergeBase = '';
  files: FileDiff[] = [];
  commitIds: string[] = [];
  private updates: Promise<unknown> = Promise.resolve();

  private constructor(
    readonly repository: Repository,
    readonly headRepository: Repository,
    readonly author: User,
    readonly title: string,
    readonly branch: string,
    public base: string,
  ) {}

  static async open(repository: Repository, options: PullOptions) {
    const { by = 'contributor', base = repository.defaultBranch, branch = `topic-${nextId()}` } = options;
    const { accounts } = repository.github;
    const author = accounts.user(by);
    const forkOwner =
      options.fork === 'organization'
        ? accounts.user(`${by}-org`, 'Organization')
        : accounts.user(options.forkOwner ?? by);
    const source = options.fork ? repository.fork(forkOwner) : repository;
    const pull = new PullRequest(repository, source, author, options.title ?? 'A change', branch, base);
    pull.isDraft = options.draft ?? false;
    pull.maintainerCanModify = options.fork === true && (options.maintainerCanModify ?? true);
    const commit = () =>
      source.commit(repository.branches.get(base), options.files ?? {}, { ...options, by });
    if (!source.branches.has(branch) && !options.fork && !source.collaborators.has(by)) {
      // Only someone with write access could have made the branch.
      source.collaborators.set(by, 'write');
    }
    if (options.head || options.files || !source.branches.has(branch)) {
      await source.setBranch(branch, options.head ?? (await commit()));
    }
    await pull.refresh();
    pull.number = repository.pulls.push(pull);
    pull.emit('opened', author);
    return pull;
  }

  get reviews() {
    return this.discussion.reviews;
  }

  get threads() {
    return this.discussion.threads;
  }

  get reviewComments() {
    return this.threads.flatMap((thread) => thread.comments).sort((a, b) => a.id - b.id);
  }

  get comments() {
    return this.discussion.comments;
  }

  get htmlUrl() {
    return `${this.repository.htmlUrl}/pull/${this.number}`;
  }

  checkRuns(sha = this.head) {
    return this.repository.checks.runs.filter((run) => run.head_sha === sha);
  }

  /** A check run belongs to a commit, so this may be the run of another pull request with the same head. */
  shownCheck() {
    return this.checkRuns().at(-1);
  }

  /** Waits until the newest check run of a commit has completed. */
  finishedCheck(sha = this.head) {
    return this.repository.checks.finished(sha);
  }

  read(path: string) {
    return this.repository.read(path, this.head);
  }

  commits() {
    return Promise.all(this.commitIds.map(async (oid) => (await this.repository.git.commit(oid))!));
  }

  async push(files: Files, options: CommitOptions = {}): Promise<string> {
    const by = options.by ?? this.author.login;
    const parent = this.headRepository.branches.get(this.branch);
    const oid = await this.headRepository.commit(parent, files, { ...options, by });
    // The app pushed meanwhile, so pull and try again as a person would.
    if (this.headRepository.branches.get(this.branch) !== parent) return this.push(files, options);
    await this.headRepository.setBranch(this.branch, oid, this.user(by));
    return oid;
  }

  /** Replaces the branch with one commit on the base's tip, or rewinds it to a given commit. */
  async forcePush(target: Files | string, options: CommitOptions = {}) {
    const by = options.by ?? this.author.login;
    const tip = this.repository.branches.get(this.base);
    const oid =
      typeof target === 'string' ? target : await this.headRepository.commit(tip, target, { ...options, by });
    await this.headRepository.setBranch(this.branch, oid, this.user(by));
    return oid;
  }

  async changeBase(base: string) {
    const changes = { base: { ref: { from: this.base }, sha: { from: this.baseSha } } };
    this.base = base;
    await this.refresh();
    this.emit('edited', this.author, { changes });
  }

  markReady() {
    this.isDraft = false;
    this.emit('ready_for_review', this.author);
  }

  close() {
    this.state = 'closed';
    this.emit('closed', this.author);
  }

  async reopen() {
    await this.refresh();
    this.state = 'open';
    this.emit('reopened', this.author);
  }

  comment(body: string, by = this.author.login) {
    return this.discussion.addComment({ user: this.user(by) }, body);
  }

  deleteComment(comment: Comment) {
    this.discussion.remove(comment);
  }

  async startThread(
    path: string,
    at: number | Omit<DraftComment, 'path' | 'body'>,
    body: string,
    by = 'maintainer',
  ) {
    const place = typeof at === 'number' ? { line: at } : at;
    const draft = { event: 'COMMENT', comments: [{ path, body, ...place }] };
    const review = await this.discussion.addReview({ user: this.user(by) }, draft);
    return this.threads.find((thread) => thread.comments[0].pull_request_review_id === review.id)!;
  }

  reply(thread: Thread, body: string, by = this.author.login) {
    return this.discussion.addReply({ user: this.user(by) }, thread, body);
  }

  resolve(thread: Thread, by = 'maintainer') {
    thread.resolvedBy = this.user(by);
  }

  /** One commit, as "Commit suggestions" makes it. By default, of every suggestion that is still open. */
  async applySuggestions(comments?: ReviewComment[]) {
    return this.push(await applySuggestions(this, comments), {
      message: 'Apply suggestions from code review',
    });
  }

  /** Adds it to the merge queue, and returns the group's head. */
  async enqueue() {
    const base = this.repository.branches.get(this.base)!;
    const { git } = this.repository;
    const [tree] = await git.lines('merge-tree', '--write-tree', base, this.head);
    const message = `Merge pull request #${this.number}`;
    const head = git.writeCommit({
      ...(await git.commit(this.head))!,
      tree,
      parents: [base, this.head],
      message,
    });
    const branch = `gh-readonly-queue/${this.base}/pr-${this.number}-${base}`;
    await this.repository.setBranch(branch, head);
    this.repository.emit('merge_group', 'checks_requested', this.user('maintainer'), {
      merge_group: {
        head_sha: head,
        head_ref: `refs/heads/${branch}`,
        base_sha: base,
        base_ref: `refs/heads/${this.base}`,
        head_commit: { id: head, tree_id: tree, message },
      },
    });
    return head;
  }

  async followBranch(sender: User) {
    const { before, after } = await this.refresh();
    if (before !== after) this.emit('synchronize', sender, { before, after });
  }

  /** As in lists, which lack the counts and `maintainer_can_modify`. */
  summaryJson() {
    const side = (repository: Repository, ref: string, sha: string) => {
      const user = repository.owner;
      return { label: `${user.login}:${ref}`, ref, sha, user, repo: repository.json() };
    };
    return {
      id: this.id,
      node_id: this.nodeId,
      number: this.number,
      state: this.state,
      draft: this.isDraft,
      locked: false,
      title: this.title,
      body: null,
      user: this.author,
      html_url: this.htmlUrl,
      created_at: this.createdAt,
      merged_at: null,
      head: side(this.headRepository, this.branch, this.head),
      base: side(this.repository, this.base, this.baseSha),
    };
  }

  json() {
    return {
      ...this.summaryJson(),
      merged: false,
      maintainer_can_modify: this.maintainerCanModify,
      commits: this.commitIds.length,
      changed_files: this.files.length,
      additions: this.files.reduce((sum, file) => sum + file.additions, 0),
      deletions: this.files.reduce((sum, file) => sum + file.deletions, 0),
    };
  }

  emit(action: string, sender: User, extra = {}) {
    const payload = { number: this.number, pull_request: this.json(), ...extra };
    this.repository.emit('pull_request', action, sender, payload);
  }

  private user(login: string) {
    return this.repository.github.accounts.user(login);
  }

  /** Updates run in turn, and each takes effect all at once. */
  private refresh() {
    const { git } = this.repository;
    const head = this.headRepository.branches.get(this.branch)!;
    const baseSha = this.repository.branches.get(this.base)!;
    const update = this.updates.then(async () => {
      const mergeBase = await git.mergeBase(baseSha, head);
      if (!mergeBase) throw new Error('The base and the head have no history in common');
      const [files, commitIds] = await Promise.all([
        git.diff(mergeBase, head),
        git.commitsBetween(baseSha, head),
      ]);
      const before = this.head;
      const isForced = before !== '' && (await git.mergeBase(before, head)) !== before;
      let [planned, moveThreads] = [[] as Thread[], () => {}];
      // A review of the old head may land meanwhile, and its threads have to move too.
      while (this.threads.some((thread) => !planned.includes(thread))) {
        planned = [...this.threads];
        moveThreads = await this.discussion.planMoves(planned, head, files);
      }
      if (isForced) this.forcePushes.push({ before, after: head });
      Object.assign(this, { head, baseSha, mergeBase, files, commitIds });
      moveThreads();
      if (before !== head) this.heads.push(head);
      return { before, after: head };
    });
    this.updates = update.catch(() => {});
    return update;
  }
}
