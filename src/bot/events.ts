import { z } from 'zod';
import type { Repo } from '../github/client.js';
import { commandWords } from './command-line.js';
import { type Job, JOB_FORMAT_VERSION } from './job.js';
import { type CheckSubject, FIX_BUTTON_ID, subjectOf } from './markers.js';
import { commandId, type CommandPayload, type Payload } from './payload.js';

export const EVENT_NAMES = [
  'check_run',
  'check_suite',
  'issue_comment',
  'merge_group',
  'pull_request',
  'pull_request_review_comment',
] as const;

/** A closed pull request is not reviewed, but its result may have stood for another with the same head. */
const REVIEWED_ACTIONS = ['opened', 'reopened', 'synchronize', 'ready_for_review', 'closed'];

const user = z.object({ login: z.string(), type: z.string().optional() });
const comment = z.object({ id: z.number(), body: z.string(), in_reply_to_id: z.number().nullish() });
const pull = z.object({ number: z.number(), state: z.string() });

const common = z.object({
  action: z.string(),
  installation: z.object({ id: z.number() }),
  repository: z.object({ id: z.number(), name: z.string(), owner: z.object({ login: z.string() }) }),
});

type Context = Pick<z.infer<typeof common>, 'action'> & {
  readonly repo: Repo;
  readonly repositoryId: number;
};
type Reader = (payload: unknown, context: Context) => Payload[];

/** A payload of another shape is an event that we have no use for, such as a comment on an issue. */
function reader<T>(schema: z.ZodType<T>, read: (event: T, context: Context) => Payload[]): Reader {
  return (payload, context) => {
    const event = schema.safeParse(payload);
    return event.success ? read(event.data, context) : [];
  };
}

const READERS: Readonly<Record<(typeof EVENT_NAMES)[number], Reader>> = {
  pull_request: reader(
    z.object({
      pull_request: pull.extend({ head: z.object({ sha: z.string() }) }),
      before: z.string().optional(),
      changes: z.object({ base: z.object({}).optional() }).optional(),
    }),
    ({ pull_request: { number, head }, before, changes }, { action, repo }) => {
      const isRecheck = action === 'edited' && changes?.base !== undefined;
      if (!isRecheck && !REVIEWED_ACTIONS.includes(action)) return [];
      return [
        { kind: 'review', repo, number, headSha: head.sha, ...(before && { beforeSha: before }), isRecheck },
      ];
    },
  ),

  issue_comment: reader(
    z.object({ issue: pull.extend({ pull_request: z.object({}) }), comment, sender: user }),
    (event, context) => commandIn(event, event.issue, context, { type: 'comment', id: event.comment.id }),
  ),

  pull_request_review_comment: reader(
    z.object({ pull_request: pull, comment, sender: user }),
    (event, context) => {
      const { id, in_reply_to_id } = event.comment;
      return commandIn(event, event.pull_request, context, {
        type: 'thread',
        id,
        threadId: in_reply_to_id ?? id,
      });
    },
  ),

  check_run: reader(
    z.object({
      check_run: z.object({ id: z.number(), head_sha: z.string(), external_id: z.string() }),
      requested_action: z.object({ identifier: z.string() }).optional(),
      sender: user,
    }),
    ({ check_run: run, requested_action: button, sender }, { action, repo }) => {
      const subject = subjectOf(run.external_id);
      if (subject && action === 'rerequested') return [recheck(repo, subject, run.head_sha)];
      if (subject?.kind !== 'pull' || action !== 'requested_action' || button?.identifier !== FIX_BUTTON_ID)
        return [];
      const source = { type: 'button', id: run.id } as const;
      return [{ kind: 'command', repo, number: subject.number, sender: sender.login, words: [], source }];
    },
  ),

  check_suite: reader(
    z.object({
      check_suite: z.object({
        head_sha: z.string(),
        pull_requests: z.array(
          z.object({ number: z.number(), base: z.object({ repo: z.object({ id: z.number() }) }) }),
        ),
      }),
    }),
    ({ check_suite: { head_sha: headSha, pull_requests: pulls } }, { action, repo, repositoryId }) => {
      if (action !== 'rerequested') return [];
      // The list also holds pull requests that this repository's branch has open elsewhere.
      const ours = pulls.filter(({ base }) => base.repo.id === repositoryId);
      if (ours.length === 0) return [{ kind: 'suite', repo, headSha }];
      return ours.map(({ number }) => recheck(repo, { kind: 'pull', number }, headSha));
    },
  ),

  merge_group: reader(
    z.object({
      merge_group: z.object({ base_sha: z.string(), base_ref: z.string().optional(), head_sha: z.string() }),
    }),
    ({ merge_group: { base_sha: baseSha, base_ref: baseRef, head_sha: headSha } }, { action, repo }) => {
      if (action !== 'checks_requested') return [];
      const named = baseRef && { baseBranch: baseRef.replace(/^refs\/heads\//, '') };
      return [{ kind: 'merge-group', repo, baseSha, ...named, headSha, isRecheck: false }];
    },
  ),
};

/** The jobs that a webhook calls for. It makes no request, so the webhook can be answered at once. */
export function jobsForEvent(name: string, payload: unknown): Job[] {
  const known = EVENT_NAMES.find((other) => other === name);
  const event = common.safeParse(payload);
  if (!known || !event.success) return [];
  const { action, installation, repository } = event.data;
  const repo = { owner: repository.owner.login, repo: repository.name };
  return READERS[known](payload, { action, repo, repositoryId: repository.id }).map((work) =>
    toJob(work, installation.id, repository.id),
  );
}

/** A job of the same installation and repository as `job`. */
export function jobBeside(job: Job, work: Payload): Job {
  return toJob(work, job.installationId, Number.parseInt(job.lane, 10));
}

export function recheck(repo: Repo, subject: CheckSubject, headSha: string): Payload {
  return subject.kind === 'pull'
    ? { kind: 'review', repo, number: subject.number, headSha, isRecheck: true }
    : { kind: 'merge-group', repo, baseSha: subject.baseSha, headSha, isRecheck: true };
}

function toJob(work: Payload, installationId: number, repositoryId: number): Job {
  return {
    version: JOB_FORMAT_VERSION,
    installationId,
    // By id, so that a lane outlasts a renaming of the repository.
    lane: 'number' in work ? `${repositoryId}#${work.number}` : `${repositoryId}@${work.headSha}`,
    key: keyOf(work),
    payload: work,
  };
}

function keyOf(work: Payload): string {
  if (work.kind === 'command') return commandId(work);
  return work.kind === 'suite' || work.isRecheck ? 'recheck' : work.kind;
}

function commandIn(
  { comment: { body }, sender }: { comment: { body: string }; sender: z.infer<typeof user> },
  { number, state }: z.infer<typeof pull>,
  { action, repo }: Context,
  source: CommandPayload['source'],
): Payload[] {
  const words =
    action === 'created' && state === 'open' && sender.type !== 'Bot' ? commandWords(body) : undefined;
  return words ? [{ kind: 'command', repo, number, sender: sender.login, words, source }] : [];
}
