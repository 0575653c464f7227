import { z } from 'zod';

// What a job asks for, in version 1 of the job format. Fields may be added only as optional ones.

const repo = z.object({ owner: z.string(), repo: z.string() });
const number = z.number().int();

const review = z.object({
  kind: z.literal('review'),
  repo,
  number,
  /** The head that the event named. The job reviews the head that it finds. */
  headSha: z.string(),
  /** The head before a push. */
  beforeSha: z.string().optional(),
  /** A result that the head already has no longer counts: a re-run, or another base. */
  isRecheck: z.boolean(),
});

const mergeGroup = z.object({
  kind: z.literal('merge-group'),
  repo,
  baseSha: z.string(),
  /** For the summary. The event of a re-run does not name it. */
  baseBranch: z.string().optional(),
  headSha: z.string(),
  isRecheck: z.boolean(),
});

/** A re-run of a suite whose event names no pull request, as on forks. */
const suite = z.object({ kind: z.literal('suite'), repo, headSha: z.string() });

const command = z.object({
  kind: z.literal('command'),
  repo,
  number,
  sender: z.string(),
  /** What followed `/allocfix`. */
  words: z.array(z.string()),
  source: z.discriminatedUnion('type', [
    z.object({ type: z.literal('comment'), id: number }),
    z.object({ type: z.literal('thread'), id: number, threadId: number }),
    /** `id` is that of the check run. */
    z.object({ type: z.literal('button'), id: number }),
  ]),
});

export const payloadSchema = z.discriminatedUnion('kind', [review, mergeGroup, suite, command]);

export type Payload = z.infer<typeof payloadSchema>;
export type ReviewPayload = z.infer<typeof review>;
export type MergeGroupPayload = z.infer<typeof mergeGroup>;
export type SuitePayload = z.infer<typeof suite>;
export type CommandPayload = z.infer<typeof command>;

/** The same for every delivery of one command. A click has no id of its own, so a person's clicks count once. */
export function commandId({ source, sender }: CommandPayload): string {
  return source.type === 'button' ? `button:${source.id}:${sender}` : `${source.type}:${source.id}`;
}
