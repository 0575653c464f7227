import { posix } from 'node:path';
import { authorize } from '../access.js';
import type { Identity, TreeEntry } from '../git.js';
import { Absent, Refusal } from '../refusal.js';
import type { Repository } from '../repository.js';
import { actorNode, connection, type Context } from './nodes.js';
import { pullNode } from './pull-request.js';

const MAX_TEXT_BYTES = 512_000;
const BINARY_PROBE_BYTES = 8000;

export function repositoryNode(repository: Repository): object {
  return {
    __typename: 'Repository',
    id: `R_${repository.id}`,
    name: repository.name,
    nameWithOwner: repository.fullName,
    owner: actorNode(repository.owner),
    url: repository.htmlUrl,
    isPrivate: repository.isPrivate,
    isFork: repository.parent !== undefined,
    isArchived: false,
    defaultBranchRef: () => refNode(repository, repository.defaultBranch),
    ref: ({ qualifiedName }: any) => refNode(repository, qualifiedName.replace(/^refs\/heads\//, '')),
    async object({ oid, expression }: any, { actor }: Context) {
      authorize(actor, repository, 'contents:read');
      const [, ref, path] = /^([^:]*)(?::(.*))?$/s.exec(oid ?? expression ?? '')!;
      const commit = await repository.resolve(ref);
      if (path === undefined) return objectNode(repository, commit?.oid ?? ref);
      const root = commit?.tree ?? ((await repository.git.read(ref))?.type === 'tree' && ref);
      const entry = root && (await repository.git.entryAt(root, path));
      return entry && entry.type !== 'commit' ? objectNode(repository, entry.oid, path) : null;
    },
    pullRequest({ number }: any, { actor }: Context) {
      authorize(actor, repository, 'pull_requests:read');
      const pull = repository.pulls[number - 1];
      if (!pull) throw new Refusal(404, `Could not resolve to a PullRequest with the number of ${number}.`);
      return pullNode(pull);
    },
  };
}

export function refNode(repository: Repository, name: string) {
  const oid = repository.branches.get(name);
  if (!oid) return null;
  const id = `REF_${btoa(JSON.stringify([repository.fullName, encodeURIComponent(name)]))}`;
  return { id, name, prefix: 'refs/heads/', target: () => objectNode(repository, oid) };
}

export async function objectNode(repository: Repository, name: string, path = ''): Promise<object | null> {
  const object = await repository.git.read(name);
  if (!object) return null;
  const { oid, type, bytes } = object;
  const common = { id: `O_${oid}`, oid, abbreviatedOid: oid.slice(0, 7) };
  if (type === 'commit') return { ...common, ...(await commitFields(repository, oid)) };
  if (type === 'tree') {
    const entries = async () =>
      (await repository.git.entries(oid)).map((entry) =>
        entryNode(repository, entry, posix.join(path, entry.name)),
      );
    return { ...common, __typename: 'Tree', entries };
  }
  const isBinary = bytes.subarray(0, BINARY_PROBE_BYTES).includes(0);
  return {
    ...common,
    __typename: 'Blob',
    byteSize: bytes.length,
    isBinary,
    isTruncated: !isBinary && bytes.length > MAX_TEXT_BYTES,
    // Lossy on purpose: a byte-order mark vanishes, and what is not UTF-8 becomes U+FFFD.
    text() {
      if (isBinary) return null;
      repository.github.sentBlobs.push(oid);
      return new TextDecoder().decode(bytes.subarray(0, MAX_TEXT_BYTES));
    },
  };
}

function entryNode(repository: Repository, entry: TreeEntry, path: string) {
  return {
    ...entry,
    path,
    mode: parseInt(entry.mode, 8),
    size: async () => (entry.type === 'blob' ? (await repository.git.read(entry.oid))!.bytes.length : 0),
    object: () => (entry.type === 'commit' ? null : objectNode(repository, entry.oid, path)),
  };
}

async function commitFields(repository: Repository, oid: string) {
  const { git, github } = repository;
  const { message, tree, parents, author, committer } = (await git.commit(oid))!;
  const [messageHeadline, ...body] = message.split('\n');
  const person = (identity: Identity) => {
    const user = github.accounts.userOf(identity);
    return { ...identity, user: user ? { ...actorNode(user), login: user.login } : null };
  };
  const commits = (oids: string[], args: unknown) =>
    connection(oids, args, (each) => objectNode(repository, each));
  return {
    __typename: 'Commit',
    url: `${repository.htmlUrl}/commit/${oid}`,
    message,
    messageHeadline,
    messageBody: body.join('\n').trim(),
    author: person(author),
    committer: person(committer),
    committedDate: committer.date,
    tree: () => objectNode(repository, tree),
    parents: (args: unknown) => commits(parents, args),
    async history(args: any) {
      const only = args.path ? [`:(literal)${args.path}`] : [];
      return commits(await git.lines('rev-list', '--max-count=1000', oid, '--', ...only), args);
    },
    async blame({ path }: any) {
      if (!(await git.entryAt(tree, path)))
        throw new Refusal(404, `Could not resolve file for path '${path}'.`);
      const rows = await git.lines('blame', '--incremental', oid, '--', path);
      const ranges = rows.flatMap((row) => {
        const [, origin, line, count] = /^([\da-f]{40}) \d+ (\d+) (\d+)$/.exec(row) ?? [];
        const commit = () => objectNode(repository, origin);
        return origin ? { startingLine: +line, endingLine: +line + +count - 1, commit } : [];
      });
      return { ranges: ranges.sort((a, b) => a.startingLine - b.startingLine) };
    },
    checkSuites(args: unknown, { actor }: Context) {
      authorize(actor, repository, 'checks:read');
      const runs = repository.checks.runs.filter(({ head_sha }) => head_sha === oid);
      return connection([...new Set(runs.map(({ app }) => app.id))], args, (appId) => ({
        checkRuns({ filterBy, ...page }: any) {
          if (filterBy?.checkType !== 'ALL') throw new Error('The stand-in lists only all runs of a suite');
          const named = runs.filter(
            ({ app, name }) => app.id === appId && name === (filterBy.checkName ?? name),
          );
          return connection(named, page, ({ external_id }) => ({ externalId: external_id }));
        },
      }));
    },
    async file({ path }: any) {
      const entry = await git.entryAt(tree, path);
      if (!entry) throw new Absent(`Could not resolve file for path '${path}'.`);
      return entryNode(repository, entry, path);
    },
  };
}
