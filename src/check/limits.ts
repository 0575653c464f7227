/** The kernel's largest file, a header, has 24 MB. */
export const MAX_FILE_BYTES = 32 * 1024 * 1024;

/** Each fix repeats its whole lines, so many fixes on one endless line would grow with the square of it. */
export const MAX_FIXED_LINE_LENGTH = 4096;

/** A check that takes longer has hung, and is stopped. */
export const MAX_CHECK_MS = 60_000;

/** How often the headers that a file needs are fetched from a remote repository, one level at a time. */
export const MAX_FETCH_ROUNDS = 40;

export const MAX_CONFIG_BYTES = 1024 * 1024;

/** How much text a reader keeps, or a thread of its waiting files, in characters. Headers have their own cache. */
export const MAX_CACHED_TEXT = 2 * 1024 * 1024;

export const TOO_LARGE = `it is larger than the limit of ${MAX_FILE_BYTES / 1024 / 1024} MiB`;
