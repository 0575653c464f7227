import { checkBranchRules } from '../access.js';
import { identityOf } from '../accounts.js';
import type { Commit, Git, TreeChanges } from '../git.js';
import { Absent, found, Refusal } from '../refusal.js';
import { raw, wrappedBase64 } from './contents.js';
import { created, ok, type Call, type Routes } from './route.js';

export function gitCommitJson({ repository }: Call, { oid, tree, parents, ...details }: Commit) {
  const html_url = `${repository.htmlUrl}/commit/${oid}`;
  return { sha: oid, html_url, tree: { sha: tree }, parents: parents.map((sha) => ({ sha })), ...details };
}

const refJson = (branch: string, sha: string) => ({
  ref: `refs/heads/${branch}`,
  object: { type: 'commit', sha },
});

async function requireObject(git: Git, oid: string, type: string) {
  if (oid.length !== 40 || (await git.read(oid))?.type !== type)
    throw new Refusal(422, `${oid} is not a valid ${type}`);
}

async function treeJson({ github, repository: { git } }: Call, oid: string, isRecursive: boolean) {
  const listing = await git.run('ls-tree', '-z', '-l', ...(isRecursive ? ['-r', '-t'] : []), oid);
  const rows = listing.toString().split('\0').slice(0, -1);
  const tree = rows.slice(0, github.maxTreeEntries).map((row) => {
    const [, mode, type, sha, size, path] = /^(\d+) (\w+) (\w+) +(\S+)\t(.*)$/s.exec(row)!;
    return { path, mode, type, sha, size: type === 'blob' ? Number(size) : undefined };
  });
  return { sha: oid, tree, truncated: tree.length < rows.length };
}

async function getTree(call: Call) {
  const { repository, params } = call;
  const [, ref, path] = /^([^:]*):?(.*)$/s.exec(params.tree_sha)!;
  const root = (await repository.resolve(ref))?.tree ?? ref;
  if ((await repository.git.read(root))?.type !== 'tree') throw new Refusal(404, 'Not Found');
  const entry = await repository.git.entryAt(root, path);
  if (entry?.type !== 'tree') throw new Absent();
  return ok(await treeJson(call, entry.oid, params.recursive !== undefined));
}

async function getBlob({ repository, params, accept }: Call) {
  const blob = await repository.git.read(params.file_sha);
  if (blob?.type !== 'blob') throw new Refusal(404, 'Not Found');
  repository.github.sentBlobs.push(blob.oid);
  if (accept.includes('raw')) return raw(blob.bytes);
  return ok({
    sha: blob.oid,
    size: blob.bytes.length,
    encoding: 'base64',
    content: wrappedBase64(blob.bytes),
  });
}

async function createTree(call: Call) {
  const { git } = call.repository;
  const { base_tree, tree } = call.body;
  const base = base_tree && ((await git.commit(base_tree))?.tree ?? base_tree);
  if (base) await requireObject(git, base, 'tree');
  const changes: TreeChanges = new Map();
  for (const { path, mode, type = 'blob', sha, content } of tree) {
    if (!path || !mode || (sha === undefined) === (content === undefined)) {
      throw new Refusal(422, 'A tree entry needs a path, a mode, and either sha or content');
    }
    if (sha && type !== 'commit') await requireObject(git, sha, type);
    changes.set(path, sha === null ? null : { mode, oid: sha ?? git.write('blob', Buffer.from(content)) });
  }
  return created(await treeJson(call, await git.writeTree(base, changes), false));
}

async function createCommit(call: Call) {
  const { git } = call.repository;
  const {
    tree,
    message,
    parents = [],
    author = identityOf(call.actor.user!),
    committer = author,
  } = call.body;
  await requireObject(git, tree, 'tree');
  for (const parent of parents) await requireObject(git, parent, 'commit');
  const oid = git.writeCommit({ tree, message, parents, author, committer });
  return created(gitCommitJson(call, (await git.commit(oid))!));
}

async function updateRef(call: Call) {
  const { repository, params, body, actor } = call;
  const branch = /^heads\/(.+)/.exec(params.ref)?.[1] ?? '';
  await requireObject(repository.git, body.sha, 'commit');
  for (let old; ;) {
    old = repository.branches.get(branch);
    if (!old) throw new Refusal(422, 'Reference does not exist');
    const paths = (await repository.git.diff(old, body.sha)).map((file) => file.path);
    checkBranchRules(actor, repository, branch, paths);
    if (!body.force && (await repository.git.mergeBase(old, body.sha)) !== old) {
      throw new Refusal(422, 'Update is not a fast forward');
    }
    if (repository.branches.get(branch) === old) break;
  }
  await repository.setBranch(branch, body.sha, actor.user);
  return ok(refJson(branch, body.sha));
}

async function createRef({ repository, body, actor }: Call) {
  const branch = /^refs\/heads\/((?!.*\.\.).+)/.exec(body.ref)?.[1];
  await requireObject(repository.git, body.sha, 'commit');
  if (!branch || repository.branches.has(branch))
    throw new Refusal(422, 'Reference is invalid or already exists');
  await repository.setBranch(branch, body.sha, actor.user);
  return created(refJson(branch, body.sha));
}

export const GIT_ROUTES: Routes = {
  'git/get-blob': ['contents:read', getBlob],
  'git/get-tree': ['contents:read', getTree],
  'git/get-commit': [
    'contents:read',
    async (call) => ok(gitCommitJson(call, found(await call.repository.git.commit(call.params.commit_sha)))),
  ],
  'git/get-ref': [
    'contents:read',
    ({ repository, params }) => {
      const branch = /^heads\/(.+)/.exec(params.ref)?.[1] ?? '';
      return ok(refJson(branch, found(repository.branches.get(branch))));
    },
  ],
  'git/create-blob': [
    'contents:write',
    ({ repository, body }) => {
      const bytes = Buffer.from(body.content, body.encoding === 'base64' ? 'base64' : 'utf8');
      return created({ sha: repository.git.write('blob', bytes) });
    },
  ],
  'git/create-tree': ['contents:write', createTree],
  'git/create-commit': ['contents:write', createCommit],
  'git/create-ref': ['contents:write', createRef],
  'git/update-ref': ['contents:write', updateRef],
};
