import type { GitHub, Repo } from './client.js';
import {
  CONFIG_FIELDS,
  type ConfigFields,
  type ConfigFile,
  configFileIn,
  type PullRequestAnswer,
  pullRequestQuery,
} from './graphql-parts.js';
import { FIRST_THREADS, readRemainingThreads, type Thread, type ThreadFields } from './threads.js';

/** Shaped so that it can be spread into the variables of a query. */
export interface PullRef extends Repo {
  readonly number: number;
}

/** A pull request at one moment. */
export interface PullRequest {
  readonly ref: PullRef;
  readonly url: string;
  readonly isOpen: boolean;
  readonly isDraft: boolean;
  readonly author: string | undefined;
  readonly headSha: string;
  readonly baseSha: string;
  readonly changedFiles: number;
  readonly branch: Branch;
  readonly threads: readonly Thread[];
  /** From the default branch. */
  readonly configFile: ConfigFile | undefined;
}

export interface Branch {
  readonly name: string;
  /** Undefined once a fork is deleted. */
  readonly repository: { readonly id: string; readonly nameWithOwner: string } | undefined;
  readonly isInFork: boolean;
  readonly maintainerCanModify: boolean;
  /** The default branch of the repository that the app is installed on. */
  readonly isDefault: boolean;
}

interface PullRequestNode extends ThreadFields {
  readonly url: string;
  readonly state: 'OPEN' | 'CLOSED' | 'MERGED';
  readonly isDraft: boolean;
  readonly author: { readonly login: string } | null;
  readonly headRefOid: string;
  readonly headRefName: string;
  readonly baseRefOid: string;
  readonly changedFiles: number;
  readonly isCrossRepository: boolean;
  readonly maintainerCanModify: boolean;
  readonly headRepository: { readonly id: string; readonly nameWithOwner: string } | null;
}

interface RepositoryNode extends ConfigFields {
  readonly defaultBranchRef: { readonly name: string } | null;
  readonly pullRequest: PullRequestNode;
}

const PULL_REQUEST = `query PullRequest($owner: String!, $repo: String!, $number: Int!) {
  repository(owner: $owner, name: $repo) {
    ${CONFIG_FIELDS}
    defaultBranchRef { name }
    pullRequest(number: $number) {
      url state isDraft author { login } headRefOid headRefName baseRefOid changedFiles
      isCrossRepository maintainerCanModify headRepository { id nameWithOwner }
      ${FIRST_THREADS}
    }
  }
}`;

const CONFIGURATION = `query Configuration($owner: String!, $repo: String!) {
  repository(owner: $owner, name: $repo) { ${CONFIG_FIELDS} }
}`;

export async function readPullRequest(github: GitHub, ref: PullRef): Promise<PullRequest> {
  const { repository } = await github.graphql<{ repository: RepositoryNode }>(
    PULL_REQUEST,
    { ...ref },
    // A private fork is hidden from the app, whose pull request is not.
    ({ type, path }) => type === 'FORBIDDEN' && path?.[2] === 'headRepository',
  );
  const node = repository.pullRequest;
  return {
    ref,
    url: node.url,
    isOpen: node.state === 'OPEN',
    isDraft: node.isDraft,
    author: node.author?.login,
    headSha: node.headRefOid,
    baseSha: node.baseRefOid,
    changedFiles: node.changedFiles,
    branch: {
      name: node.headRefName,
      repository: node.headRepository ?? undefined,
      isInFork: node.isCrossRepository,
      maintainerCanModify: node.maintainerCanModify,
      isDefault: !node.isCrossRepository && node.headRefName === repository.defaultBranchRef?.name,
    },
    threads: await readRemainingThreads(github, ref, node),
    configFile: configFileIn(repository),
  };
}

export async function readHeadSha(github: GitHub, ref: PullRef): Promise<string> {
  const query = pullRequestQuery('Head', 'headRefOid');
  const { repository } = await github.graphql<PullRequestAnswer<{ headRefOid: string }>>(query, { ...ref });
  return repository.pullRequest.headRefOid;
}

export async function readConfigFile(github: GitHub, repo: Repo): Promise<ConfigFile | undefined> {
  return configFileIn(
    (await github.graphql<{ repository: ConfigFields }>(CONFIGURATION, { ...repo })).repository,
  );
}

export function repoOf({ owner, repo }: Repo): Repo {
  return { owner, repo };
}
