/** What the `pre-commit` framework tells the hooks that it runs. */

import type { ScopeOptions } from './workspace.js';

/** It has put the unstaged edits aside, and brings them back by way of the index. A hook that changes that can lose them. */
export function isUnderPreCommit(): boolean {
  return process.env.PRE_COMMIT === '1';
}

/** Before a push, and with `--from-ref` in CI, nothing is staged and the change is a range. */
export function forPreCommit<Options extends ScopeOptions>(options: Options): Options {
  const { PRE_COMMIT_FROM_REF: from, PRE_COMMIT_TO_REF: to } = process.env;
  const isRange = isUnderPreCommit() && from && to && options.staged && options.diff === undefined;
  return isRange ? { ...options, staged: false, diff: `${from}...${to}` } : options;
}
