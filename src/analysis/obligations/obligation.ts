import type { FileContext } from '../context.js';

/** Something that a fix relies on. The gate checks it, and lowers the fix unless it is shown. */
export type Obligation = (context: FileContext) => Proof;

export type Proof =
  | { readonly kind: 'shown' }
  /** It may well hold, but a person has to see to that: the fix is `review`. */
  | { readonly kind: 'open'; readonly caveat: string }
  /** The fix would not compile, or would do harm: there is none. */
  | { readonly kind: 'broken'; readonly reason: string };

export const SHOWN: Proof = { kind: 'shown' };

/** @param doubt Completes "Confirm that …". */
export function confirmThat(doubt: string): Proof {
  return { kind: 'open', caveat: `Confirm that ${doubt}.` };
}

/** @param reason Completes "There is no automatic fix, because …". */
export function brokenAs(reason: string): Proof {
  return { kind: 'broken', reason };
}
