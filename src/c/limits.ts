/** A file that is past one of the stated limits. The message is shown as the reason it was skipped. */
export class LimitExceeded extends Error {}
