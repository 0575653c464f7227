import { jobsForEvent } from '../events.js';
import { payloadSchema, type Payload, type SuitePayload } from '../payload.js';

/** Actions gets no event from its own checks, so there is no suite to run again. */
export type Work = Exclude<Payload, SuitePayload>;

export class EventError extends Error {}

const COMMENT_EVENTS = ['issue_comment', 'pull_request_review_comment'];

/**
 * The app's event for each that calls for a verdict. The activity type is the workflow's to choose: a job that
 * passed over one, such as `labeled`, would turn a red commit green.
 */
const CHECKED_EVENTS = new Map([
  ['pull_request', { name: 'pull_request', action: 'opened' }],
  ['pull_request_target', { name: 'pull_request', action: 'opened' }],
  ['merge_group', { name: 'merge_group', action: 'checks_requested' }],
]);

/** What the event of a workflow run asks for, which for most comments is nothing. */
export function workForEvent(name: string, event: unknown, takesCommands: boolean): Work | undefined {
  if (typeof event !== 'object' || event === null || !('repository' in event))
    throw new EventError("the event's file names no repository");
  if (COMMENT_EVENTS.includes(name)) return takesCommands ? workOfApp(name, event) : undefined;
  const like = CHECKED_EVENTS.get(name);
  if (!like) {
    const known = [...CHECKED_EVENTS.keys(), ...COMMENT_EVENTS].join(', ');
    throw new EventError(`the event "${name}" has no change to check; the Action runs on ${known}`);
  }
  const work = workOfApp(like.name, event) ?? workOfApp(like.name, { ...event, action: like.action });
  if (!work) throw new EventError(`the event's file is not that of ${name}`);
  return work;
}

function workOfApp(name: string, event: object): Work | undefined {
  // Only the app's queue has a use for the installation, and a workflow's event has none.
  const [job] = jobsForEvent(name, { ...event, installation: { id: 0 } });
  return job && asWork(payloadSchema.parse(job.payload));
}

export function asWork(payload: Payload): Work | undefined {
  return payload.kind === 'suite' ? undefined : payload;
}
