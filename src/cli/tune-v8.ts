/**
 * Only thresholds and limits may be set here. A flag that changes how compiled code is entered, such as
 * `--no-regexp-tier-up`, crashes a process that is already running.
 */
import { setFlagsFromString } from 'node:v8';

const LONG_RUN_FILES = 5000;

/** Each thread optimises the rules for itself, which pays only for the hottest functions. */
const NO_INLINING = '--no-turbo-inlining';

/** V8 complains on standard error of a flag that it does not know, and Node 22's has dropped this one. */
const HAS_INTERRUPT_BUDGET = process.versions.v8.startsWith('11.');

/** V8's defaults count on spare cores. A check keeps every core busy for seconds. */
export function tuneV8(fileCount: number): void {
  setFlagsFromString(NO_INLINING);
  if (HAS_INTERRUPT_BUDGET) setFlagsFromString('--interrupt-budget=1500000');
  if (fileCount <= LONG_RUN_FILES) return;
  // Else each heap grows to four times what is live, which is over 1 GB for a kernel tree.
  setFlagsFromString('--heap-growing-percent=20');
  // Node 24 would let this thread's young generation grow by over 100 MB. A worker's starts at a fair size.
  setFlagsFromString('--semi-space-growth-factor=1');
  setFlagsFromString('--min-semi-space-size=8');
}

/** A new server's optimiser would take more time from its first reviews than the reviews do. */
export function tuneV8ForServer(): void {
  setFlagsFromString(NO_INLINING);
  // Node's HTTP client parses in WebAssembly, which takes 0.1 s to optimise and has next to nothing to do.
  setFlagsFromString('--wasm-tiering-budget=2000000000');
}
