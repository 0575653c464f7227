import type { Session } from './session.js';

const LAG_WAITS_MS = [300, 1000];

/** GitHub may announce a push or a comment a moment before its API shows it. Returns the last that was read. */
export async function outwaitLag<T>(
  { github }: Session,
  first: T,
  reread: () => Promise<T>,
  isShown: (value: T) => boolean,
): Promise<T> {
  let value = first;
  for (const waitMs of LAG_WAITS_MS) {
    if (isShown(value)) break;
    await github.wait(waitMs);
    value = await reread();
  }
  return value;
}
