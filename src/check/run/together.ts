/**
 * `Promise.all`, except that it waits for every promise before it rejects, so that no request of a failed
 * attempt is still under way during the next. A call for a pause outranks other failures.
 */
export async function together<T extends readonly unknown[] | []>(
  promises: T,
): Promise<{ -readonly [K in keyof T]: Awaited<T[K]> }> {
  const outcomes = await Promise.allSettled<readonly unknown[]>(promises);
  const failures = outcomes.flatMap((outcome) =>
    outcome.status === 'rejected' ? [outcome.reason as unknown] : [],
  );
  if (failures.length > 0) throw failures.find(callsForPause) ?? failures[0];
  return Promise.all(promises);
}

function callsForPause(failure: unknown): boolean {
  return failure instanceof Error && 'callsForPause' in failure && failure.callsForPause === true;
}

export function inBatches<T>(items: readonly T[], size: number): T[][] {
  const batches: T[][] = [];
  for (let start = 0; start < items.length; start += size) batches.push(items.slice(start, start + size));
  return batches;
}
