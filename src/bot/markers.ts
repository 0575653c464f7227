import type { Finding } from '../check/findings/finding.js';
import type { Conclusion } from '../github/check-runs.js';
import type { Comment } from '../github/threads.js';

// The state that the app keeps on GitHub. Every later release has to read what this one writes.

export type MarkerKind =
  /** On a review comment: `RULE:FINGERPRINT` for each of its findings. */
  | 'findings'
  /** On a reply: the id of the command that it answers. */
  | 'answer'
  /** On a reply: the login that it turned down. */
  | 'refusal';

export type FindingName = Pick<Finding, 'rule' | 'fingerprint'>;

/** What a check run is about. Its event names no pull request on a fork, so the run has to. */
export type CheckSubject =
  { readonly kind: 'pull'; readonly number: number } | { readonly kind: 'merge'; readonly baseSha: string };

export const FIX_BUTTON_ID = 'apply-fixes';

const MARKER = /^<!-- allocfix:v1 (\w+) ([^<>]+) -->$/;
const EXTERNAL_ID = /^allocfix:v1:(?:pull:(\d+)|merge:([0-9a-f]+)):/;
const OWN_CONCLUSION = /:(success|neutral)$/;

export function withMarker(body: string, kind: MarkerKind, values: readonly string[]): string {
  return `${body}\n\n<!-- allocfix:v1 ${kind} ${values.join(' ')} -->`;
}

/** Only the last line of our own comments counts, and quoted code can never be that. */
export function markerValues({ body, isOurs }: Pick<Comment, 'body' | 'isOurs'>, kind: MarkerKind): string[] {
  if (!isOurs) return [];
  const text = body.trimEnd();
  const [, found, values = ''] = MARKER.exec(text.slice(text.lastIndexOf('\n') + 1)) ?? [];
  return found === kind ? values.split(' ') : [];
}

export function withFindingsMarker(body: string, findings: readonly FindingName[]): string {
  const names = findings.map(({ rule, fingerprint }) => `${rule}:${fingerprint}`);
  return withMarker(body, 'findings', names);
}

export function findingsIn(comment: Pick<Comment, 'body' | 'isOurs'>): FindingName[] {
  return markerValues(comment, 'findings').map((value) => {
    const [rule = '', fingerprint = ''] = value.split(':');
    return { rule, fingerprint };
  });
}

/** `digest` stands for the run's annotations, which cannot be changed once sent. */
export function toExternalId(subject: CheckSubject, digest: string): string {
  return `allocfix:v1:${subject.kind}:${subject.kind === 'pull' ? subject.number : subject.baseSha}:${digest}`;
}

export function subjectOf(externalId: string | null | undefined): CheckSubject | undefined {
  const [, number, baseSha] = EXTERNAL_ID.exec(externalId ?? '') ?? [];
  if (number !== undefined) return { kind: 'pull', number: Number(number) };
  return baseSha === undefined ? undefined : { kind: 'merge', baseSha };
}

/** For a run that shows the worse result of another pull request with the same head. */
export function withOwnConclusion(externalId: string, own: Conclusion): string {
  return `${externalId}:${own}`;
}

export function ownConclusionIn(externalId: string | null): string | undefined {
  return OWN_CONCLUSION.exec(externalId ?? '')?.[1];
}

export function withoutOwnConclusion(externalId: string | null): string | undefined {
  return externalId?.replace(OWN_CONCLUSION, '');
}
