import type { RemoteRepository, StoredEntry } from '../check/files/repository.js';
import { MAX_FILE_BYTES } from '../check/limits.js';
import { inBatches, together } from '../check/run/together.js';
import type { BlobCache, BlobNode } from './blobs.js';
import type { GitHub, Repo } from './client.js';
import { GitHubError, isFailure, type GraphqlProblem } from './errors.js';
import type { Rider } from './graphql-parts.js';
import { FILES_PER_QUERY, OBJECTS_PER_QUERY } from './limits.js';

export type FileMode = '100644' | '100755';

/** A regular file: not a folder, a symbolic link or a submodule. */
export interface TreeFile {
  readonly mode: FileMode;
  readonly blob: BlobNode;
}

export interface Wanted {
  readonly path: string;
  /** Saves a request for the content, at the price of sending it even if it is not needed. */
  readonly withText: boolean;
}

type ObjectNode = Partial<BlobNode> & { readonly entries?: readonly { readonly name: string }[] | null };
type Answers<Node> = Readonly<Record<string, Node | null | undefined>>;

const FILE_TYPE_BITS = 0o170000;
const REGULAR_FILE = 0o100000;
const OWNER_EXECUTES = 0o100;

/** The files of a repository at one commit, many to a request. Paths travel as variables, never as query text. */
export class CommitTree implements RemoteRepository {
  readonly #fetched = new Map<string, StoredEntry | null>();
  readonly #foreseen: string[] = [];
  readonly #riders: Rider[] = [];

  constructor(
    private readonly github: GitHub,
    private readonly repo: Repo,
    private readonly commit: string,
    private readonly cache: BlobCache,
  ) {}

  get name(): string {
    return `${this.repo.owner}/${this.repo.repo}`;
  }

  /** The next call of `files()` also brings these files for `fetch()`, and the rider's answer. */
  takeAlong(paths: readonly string[], rider?: Rider): void {
    this.#foreseen.push(...paths);
    if (rider) this.#riders.push(rider);
  }

  /** One answer for each path, null where it is no regular file and undefined where there is nothing. */
  async files(wanted: readonly Wanted[]): Promise<(TreeFile | null | undefined)[]> {
    const foreseen = this.#foreseen.splice(0).map((path) => this.#wanted(path));
    const all = [...wanted, ...foreseen];
    const riders = this.#riders.splice(0);
    const entries = await lookUp(all, FILES_PER_QUERY, (batch) =>
      this.#queryEntries(batch, batch[0]?.path === all[0]?.path ? riders : []),
    );
    for (const [n, { path }] of foreseen.entries()) {
      const object = entries[wanted.length + n]?.object;
      if (!object || isBlob(object)) this.#fetched.set(path, await this.#store(path, object));
    }
    return entries.slice(0, wanted.length).map((entry) => {
      if (!entry) return undefined;
      if ((entry.mode & FILE_TYPE_BITS) !== REGULAR_FILE) return null;
      if (!isBlob(entry.object))
        throw new GitHubError('unavailable', 'GitHub listed a file without its blob');
      return { mode: entry.mode & OWNER_EXECUTES ? '100755' : '100644', blob: entry.object };
    });
  }

  read(blob: BlobNode): Promise<Uint8Array> {
    return this.cache.read(this.github, this.repo, blob);
  }

  async fetch(paths: readonly string[]): Promise<(StoredEntry | null)[]> {
    const wanted = [...new Set(paths)]
      .filter((path) => staysInside(path) && !this.#fetched.has(path))
      .map((path) => this.#wanted(path));
    const objects = await lookUp(wanted, OBJECTS_PER_QUERY, (batch) => this.#queryObjects(batch));
    const entries = await together(wanted.map(({ path }, index) => this.#store(path, objects[index])));
    wanted.forEach(({ path }, index) => this.#fetched.set(path, entries[index] ?? null));
    return paths.map((path) => this.#fetched.get(path) ?? null);
  }

  #wanted(path: string): Wanted {
    return { path, withText: !this.cache.mayHold(this.repo, path) };
  }

  async #store(path: string, object: ObjectNode | null | undefined): Promise<StoredEntry | null> {
    if (object?.entries) return { kind: 'folder', names: object.entries.map(({ name }) => name) };
    if (!isBlob(object) || object.byteSize > MAX_FILE_BYTES) return null;
    this.cache.notePath(this.repo, path, object.oid);
    return { kind: 'file', id: object.oid, bytes: await this.read(object) };
  }

  /** Only a tree entry has a mode, and only the mode tells a symbolic link from a file. */
  async #queryEntries(
    batch: readonly Wanted[],
    riders: readonly Rider[],
  ): Promise<Answers<{ mode: number; object: ObjectNode | null }>> {
    const fields = batch.map(
      ({ withText }, n) => `p${n}: file(path: $p${n}) { mode object { ${blob(withText)} } }`,
    );
    const declared = [declarations(batch), ...riders.flatMap((rider) => rider.declarations)];
    const carried = Object.fromEntries(riders.flatMap((rider) => Object.entries(rider.variables)));
    const { repository } = await this.github.graphql<{ repository: { object: Answers<never> | null } }>(
      `query Files($owner: String!, $repo: String!, $commit: GitObjectID!, ${declared.join(', ')}) {
        repository(owner: $owner, name: $repo) {
          object(oid: $commit) { ... on Commit { ${fields.join(' ')} } }
          ${riders.map((rider) => rider.fields).join(' ')}
        }
      }`,
      { ...this.repo, ...carried, commit: this.commit, ...variables(batch.map(({ path }) => path)) },
      (problem) => isMissingFile(problem) || riders.some((rider) => rider.isHarmless(problem)),
    );
    for (const rider of riders) rider.receive(repository);
    if (!repository.object) throw new GitHubError('unavailable', `GitHub has no commit ${this.commit}`);
    return repository.object;
  }

  async #queryObjects(batch: readonly Wanted[]): Promise<Answers<ObjectNode>> {
    const fields = batch.map(
      ({ withText }, n) =>
        `p${n}: object(expression: $p${n}) { ${blob(withText)} ... on Tree { entries { name } } }`,
    );
    const { repository } = await this.github.graphql<{ repository: Answers<ObjectNode> }>(
      `query Objects($owner: String!, $repo: String!, ${declarations(batch)}) {
        repository(owner: $owner, name: $repo) { ${fields.join(' ')} }
      }`,
      { ...this.repo, ...variables(batch.map(({ path }) => `${this.commit}:${path}`)) },
    );
    return repository;
  }
}

async function lookUp<Node>(
  wanted: readonly Wanted[],
  batchSize: number,
  query: (batch: readonly Wanted[]) => Promise<Answers<Node>>,
): Promise<(Node | null | undefined)[]> {
  const batches = inBatches(wanted, batchSize).map(async (batch) => {
    const answers = await query(batch).catch((error: unknown) => {
      // Many large texts can outlast the 10 s that GitHub gives a query. REST then brings them one by one.
      if (!isFailure(error, 'unavailable') || !batch.some(({ withText }) => withText)) throw error;
      return query(batch.map(({ path }) => ({ path, withText: false })));
    });
    return batch.map((_, n) => answers[`p${n}`]);
  });
  return (await together(batches)).flat();
}

function blob(withText: boolean): string {
  return `... on Blob { oid byteSize${withText ? ' text' : ''} }`;
}

function declarations(batch: readonly Wanted[]): string {
  return batch.map((_, n) => `$p${n}: String!`).join(', ');
}

function variables(values: readonly string[]): Record<string, string> {
  return Object.fromEntries(values.map((value, n) => [`p${n}`, value]));
}

function isBlob(object: ObjectNode | null | undefined): object is BlobNode {
  return object?.oid !== undefined;
}

/** The path of such an error is `repository`, `object` and the file's alias. */
function isMissingFile({ type, path }: GraphqlProblem): boolean {
  return type === 'NOT_FOUND' && path?.length === 3;
}

/** The empty path is the root. */
function staysInside(path: string): boolean {
  return (
    path === '' || (!path.includes('\0') && path.split('/').every((part) => !['', '.', '..'].includes(part)))
  );
}
