import { CONFIG_PATHS } from '../check/config/config.js';
import type { BlobNode } from './blobs.js';
import type { GitHub, Repo } from './client.js';
import type { GraphqlProblem } from './errors.js';

export interface ConfigFile {
  readonly branch: string;
  readonly path: string;
  readonly blob: BlobNode;
}

export interface ConfigFiles {
  readonly ofDefaultBranch: ConfigFile | undefined;
  readonly ofBase: ConfigFile | undefined;
}

type CommitNode = Readonly<Record<`config${number}`, { readonly object: Partial<BlobNode> | null } | null>>;

export type BranchNode = { readonly name: string; readonly target: CommitNode | null } | null;

const COMMIT_FIELDS = `... on Commit { ${CONFIG_PATHS.map(
  (path, n) => `config${n}: file(path: "${path}") { object { ... on Blob { oid byteSize text } } }`,
).join(' ')} }`;

/** Of a `Ref`, so that a query can reach a pull request's base without knowing its name. */
export const BRANCH_FIELDS = `name target { ${COMMIT_FIELDS} }`;

const CONFIGURATION = `query Configuration($owner: String!, $repo: String!, $base: GitObjectID!) {
  repository(owner: $owner, name: $repo) {
    defaultBranchRef { ${BRANCH_FIELDS} }
    base: object(oid: $base) { ${COMMIT_FIELDS} }
  }
}`;

export async function readConfigFiles(
  github: GitHub,
  repo: Repo,
  base: { readonly sha: string; readonly name: string },
): Promise<ConfigFiles> {
  type Answer = { repository: { defaultBranchRef: BranchNode; base: CommitNode | null } };
  const { repository } = await github.graphql<Answer>(
    CONFIGURATION,
    { ...repo, base: base.sha },
    isAbsentConfig,
  );
  return configFilesIn(repository.defaultBranchRef, { name: base.name, target: repository.base });
}

export function configFilesIn(defaultBranch: BranchNode, base: BranchNode): ConfigFiles {
  return { ofDefaultBranch: configFileIn(defaultBranch), ofBase: configFileIn(base) };
}

export function isAbsentConfig({ type, path }: GraphqlProblem): boolean {
  return type === 'NOT_FOUND' && /^config\d+$/.test(String(path?.at(-1)));
}

function configFileIn(branch: BranchNode): ConfigFile | undefined {
  return CONFIG_PATHS.map((path, n) => ({
    branch: branch?.name,
    path,
    blob: branch?.target?.[`config${n}`]?.object,
  })).find((file): file is typeof file & ConfigFile => file.blob?.oid !== undefined);
}
