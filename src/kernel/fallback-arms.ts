import { conditionOf, type NestedArm } from '../c/arms.js';
import { wordsIn } from '../c/lexical.js';
import type { FileBuild } from './file-build.js';
import { HELPERS } from './helpers.js';
import { isOlder, RELEASES } from './releases.js';

const FEATURE_OR_VERSION = /VERSION|RELEASE|\bHAVE_|\bNEED_|_PRESENT\b/;

/** Whether an arm that tests the kernel does the old way what another arm does with a newer helper. */
export function isFallbackArm(
  { file, tests }: FileBuild,
  arm: NestedArm,
  remedies: readonly string[],
  retired: string | undefined,
): boolean {
  const { conditional } = arm;
  const last = tests.releasesOf(file, arm, true)?.at(-1);
  const testsKernel = conditional.arms.some(({ directive }) =>
    FEATURE_OR_VERSION.test(conditionOf(file, directive)),
  );
  if (last === RELEASES.at(-1) || (last === undefined && !testsKernel)) return false;

  const own = new Set(wordsIn(file.codeOf(arm)));
  const others = conditional.arms
    .filter(({ start }) => start !== arm.start)
    .flatMap((other) => wordsIn(file.codeOf(other)));
  if (others.some((name) => remedies.includes(name) && !own.has(name))) return true;
  // An arm outside a function may hold anything, so only within one is any difference taken for its purpose.
  if (last === undefined || others.length === 0 || file.itemAt(conditional.start)?.kind !== 'function')
    return false;
  const { until } = (retired !== undefined && HELPERS.get(retired)) || {};
  const isReplaced = until !== undefined && isOlder(last, until) && !others.includes(retired ?? '');
  return (
    isReplaced || others.some((name) => !own.has(name) && isOlder(last, HELPERS.get(name)?.since ?? last))
  );
}
