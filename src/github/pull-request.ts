import type { GitHub, PullRef, Repo } from './client.js';
import {
  type ActorNode,
  AUTHOR,
  loginOf,
  type PullRequestAnswer,
  pullRequestQuery,
} from './graphql-parts.js';
import {
  BRANCH_FIELDS,
  type BranchNode,
  type ConfigFiles,
  configFilesIn,
  isAbsentConfig,
} from './config-files.js';
import { FIRST_THREADS, readThreads, type Thread, type ThreadFields } from './threads.js';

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
  readonly configFiles: ConfigFiles;
}

export interface Branch {
  readonly name: string;
  /** Undefined once a fork is deleted. */
  readonly repository: { readonly id: string; readonly nameWithOwner: string } | undefined;
  readonly isInFork: boolean;
  readonly maintainerCanModify: boolean;
}

interface PullRequestNode extends ThreadFields {
  readonly url: string;
  readonly state: 'OPEN' | 'CLOSED' | 'MERGED';
  readonly isDraft: boolean;
  readonly author: ActorNode;
  readonly headRefOid: string;
  readonly headRefName: string;
  readonly baseRefOid: string;
  readonly baseRef: BranchNode;
  readonly changedFiles: number;
  readonly isCrossRepository: boolean;
  readonly maintainerCanModify: boolean;
  readonly headRepository: { readonly id: string; readonly nameWithOwner: string } | null;
}

interface RepositoryNode {
  readonly defaultBranchRef: BranchNode;
  readonly pullRequest: PullRequestNode;
}

const PULL_REQUEST = `query PullRequest($owner: String!, $repo: String!, $number: Int!) {
  repository(owner: $owner, name: $repo) {
    defaultBranchRef { ${BRANCH_FIELDS} }
    pullRequest(number: $number) {
      url state isDraft ${AUTHOR} headRefOid headRefName baseRefOid changedFiles
      isCrossRepository maintainerCanModify headRepository { id nameWithOwner }
      baseRef { ${BRANCH_FIELDS} }
      ${FIRST_THREADS}
    }
  }
}`;

export async function readPullRequest(github: GitHub, ref: PullRef): Promise<PullRequest> {
  const { repository } = await github.graphql<{ repository: RepositoryNode }>(
    PULL_REQUEST,
    { ...ref },
    // A private fork is hidden from the app, whose pull request is not.
    (problem) =>
      (problem.type === 'FORBIDDEN' && problem.path?.[2] === 'headRepository') || isAbsentConfig(problem),
  );
  const node = repository.pullRequest;
  return {
    ref,
    url: node.url,
    isOpen: node.state === 'OPEN',
    isDraft: node.isDraft,
    author: loginOf(node.author),
    headSha: node.headRefOid,
    baseSha: node.baseRefOid,
    changedFiles: node.changedFiles,
    branch: {
      name: node.headRefName,
      repository: node.headRepository ?? undefined,
      isInFork: node.isCrossRepository,
      maintainerCanModify: node.maintainerCanModify,
    },
    threads: await readThreads(github, ref, node),
    configFiles: configFilesIn(repository.defaultBranchRef, node.baseRef),
  };
}

export async function readHead(
  github: GitHub,
  ref: PullRef,
): Promise<Pick<PullRequest, 'isOpen' | 'headSha'>> {
  type Answer = PullRequestAnswer<Pick<PullRequestNode, 'state' | 'headRefOid'>>;
  const { repository } = await github.graphql<Answer>(pullRequestQuery('Head', 'state headRefOid'), {
    ...ref,
  });
  return { isOpen: repository.pullRequest.state === 'OPEN', headSha: repository.pullRequest.headRefOid };
}

export async function readHeadSha(github: GitHub, ref: PullRef): Promise<string> {
  return (await readHead(github, ref)).headSha;
}

export async function hasMoved(github: GitHub, pull: PullRequest): Promise<boolean> {
  return (await readHeadSha(github, pull.ref)) !== pull.headSha;
}

export function repoOf({ owner, repo }: Repo): Repo {
  return { owner, repo };
}
