/** What the two levels of fix promise, held against what gcc and the running programs showed. */

import type { Difference, Observation } from './compiler.js';
import type { Version } from './fix.js';
import { INPUTS, type Input } from './inputs.js';
import type { Program } from './program.js';

export interface Breach {
  readonly kind: 'does not compile' | 'misuses a helper' | 'behaves differently' | 'false report' | 'crashes';
  readonly detail: string;
}

/** No small input leads to so large a size, unless a negative value was cut down to 16 bits or more. */
const WRAPPED_SIZE = 0x8000;

/** Only some kernels before 4.16 insist on the result, so there a caveat is all that can be asked. */
const IGNORED_RESULT = "ignoring return value of 'strscpy'";

const isUnmarkedFall = (complaint: string) => complaint.includes('may fall through');

/** The generator's own mistake, if any: such a program shows nothing. */
export function flawOf({ complaints }: Observation): string | undefined {
  return complaints.before.find((complaint) => !isUnmarkedFall(complaint));
}

/** @param isStrict Holds a `review` fix to the same behaviour on ordinary inputs, which it does not promise. */
export function breachOf(
  program: Program,
  version: Version,
  seen: Observation,
  isStrict: boolean,
): Breach | undefined {
  const isExcused = (complaint: string) =>
    (isUnmarkedFall(complaint) && !version.isComplete) ||
    (complaint.startsWith(IGNORED_RESULT) && version.safety === 'review');
  const complaint = seen.complaints.after.find((one) => !isExcused(one));
  if (complaint !== undefined) return { kind: 'does not compile', detail: complaint };

  for (const difference of seen.differences) {
    const input: Input = INPUTS[program.inputs][difference.input]!;
    const { before, after } = difference;
    const values = [
      ...(input.numbers ?? []),
      ...(input.text === undefined ? [] : [JSON.stringify(input.text)]),
    ];
    const detail = `on (${values.join(', ')}): ${before.join('; ')}-> ${after.join('; ')}`;
    if (after.some(isMisuse) && !before.some(isMisuse)) return { kind: 'misuses a helper', detail };
    const mustAgree = version.safety === 'safe' || (isStrict && input.isOrdinary);
    if (mustAgree && !oldCodeOverflowed(difference, input)) return { kind: 'behaves differently', detail };
  }
  return undefined;
}

const isMisuse = (event: string) => event.startsWith('misuse');

const sizeAskedIn = (event = '') => (event.startsWith('alloc') ? Number(event.split(' ')[1]) : undefined);

function oldCodeOverflowed({ before, after }: Difference, input: Input): boolean {
  if (before.some((event) => event === 'overflow' || isMisuse(event))) return true;
  const parting = before.findIndex((event, index) => event !== after[index]);
  if (before.slice(0, parting).some((event) => (sizeAskedIn(event) ?? 0) >= WRAPPED_SIZE)) return true;
  const oldSize = before
    .slice(parting)
    .map(sizeAskedIn)
    .find((size) => size !== undefined);
  const newSize = after
    .slice(parting)
    .map(sizeAskedIn)
    .find((size) => size !== undefined);
  if (!input.mayWrap)
    return oldSize !== undefined && oldSize >= WRAPPED_SIZE && oldSize < (newSize ?? Infinity);
  // A size that no longer wraps is larger, or is turned away. What the old code turned away must stay so.
  if (oldSize === undefined) return newSize === undefined;
  return newSize === undefined || newSize >= oldSize;
}
