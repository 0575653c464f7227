// GitHub's own limits.

/** https://docs.github.com/rest/using-the-rest-api/using-pagination-in-the-rest-api */
export const PAGE_SIZE = 100;
/** https://docs.github.com/rest/pulls/pulls#list-pull-requests-files */
export const MAX_PULL_REQUEST_FILES = 3000;
/** https://docs.github.com/rest/commits/commits#compare-two-commits */
export const MAX_COMPARED_FILES = 300;
/** Of any comment or review. Undocumented, but named by the 422 that a longer one gets. */
export const MAX_BODY_CHARACTERS = 65_536;
/** https://docs.github.com/rest/checks/runs#create-a-check-run, as are the next two. */
export const MAX_ANNOTATIONS_PER_REQUEST = 50;
export const MAX_ANNOTATION_BYTES = 64_000;
/** Documented as characters, and enforced as bytes. */
export const MAX_SUMMARY_BYTES = 65_535;
/** https://docs.github.com/rest/using-the-rest-api/rate-limits-for-the-rest-api#exceeding-the-rate-limit */
export const UNSTATED_PAUSE_MS = 60_000;

// What we allow ourselves, to stay well inside them.

/** GitHub allows 100, which several processes may have to share. */
export const MAX_CONCURRENT_REQUESTS = 12;
/** GitHub gives up after 10 s of work; the rest is for sending a large file. */
export const REQUEST_TIMEOUT_MS = 30_000;
/** The waits between the tries of one request. Anything longer is the queue's business. */
export const RETRY_WAITS_MS: readonly number[] = [150, 500, 1200];
export const MAX_PAUSE_MS = 60 * 60_000;
/** How often one job may meet a rate limit with one kind of request. Doubling from a minute, that outlasts an hour. */
export const MAX_LIMITED_TRIES = 7;
export const FILES_PER_QUERY = 50;
/** More than of changed files, since most headers are small and many of the paths tried do not exist. */
export const OBJECTS_PER_QUERY = 150;
export const BLAMES_PER_QUERY = 20;
/** Every 100 cost a request. */
export const MAX_LISTED_COMMITS = 10_000;
export const MUTATIONS_PER_REQUEST = 20;
export const BLOB_CACHE_BYTES = 64 * 1024 * 1024;
export const REMEMBERED_PATHS = 50_000;
