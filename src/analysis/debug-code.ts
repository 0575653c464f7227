import { Preprocessor } from '../c/preprocessor.js';
import type { SourceFile } from '../c/source-file.js';

/** A name that speaks of debugging or tracing, and not of its absence, a backtrace or `ptrace()`. */
export function namesDebugging(name: string): boolean {
  return /(?<!(?:^|_)n|no_?|disable_|without_)(?:debug|dbg)|(?:^|_)(?<!no_|stack_)(?:trac(?:e|ing)|verbose)(?:\d*_|$)/i.test(
    name,
  );
}

const WITHOUT_DEBUGGING = new Preprocessor({
  valueOf: (name) => (name === 'NDEBUG' ? 1 : namesDebugging(name) ? false : undefined),
  macros: () => [],
});

/** Whether only a build with some debugging option has this place. */
export function isOnlyInDebugBuilds(file: SourceFile, offset: number): boolean {
  return WITHOUT_DEBUGGING.compiles(file, offset) === false;
}
