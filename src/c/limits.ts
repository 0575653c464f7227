/** A file that is past one of the stated limits. The message is shown as the reason it was skipped. */
export class LimitExceeded extends Error {}

/** Brackets within brackets. */
export const MAX_NESTING = 256;

export function assertShallow(depth: number): void {
  if (depth > MAX_NESTING) throw new LimitExceeded(`brackets are nested more than ${MAX_NESTING} deep`);
}

/** For one function or declaration. */
export const MAX_PARSE_SECONDS = 10;

/** How far the search for a definition goes from one file: headers in all, and includes within includes. */
export const MAX_HEADERS = 400;
export const MAX_INCLUDE_DEPTH = 6;
