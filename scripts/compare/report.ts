import type { Difference } from './differences.js';

/** By rule, then by kind of change: a count and at most `examples` examples. */
export function* report(all: readonly Difference[], examples: number): Generator<string> {
  for (const [group, ofGroup] of sortedBy(all, ({ group }) => [group])) {
    yield `${group}: ${ofGroup.length}`;
    for (const [kind, ofKind] of sortedBy(ofGroup, ({ kinds }) => kinds)) {
      yield `  ${kind}: ${ofKind.length}`;
      for (const difference of spread(ofKind, examples)) yield* example(difference);
      if (examples > 0 && ofKind.length > examples) yield `    and ${ofKind.length - examples} more`;
    }
    yield '';
  }
  if (all.length === 0) return;
  yield 'All rules';
  for (const [kind, ofKind] of sortedBy(all, ({ kinds }) => kinds)) yield `  ${kind}: ${ofKind.length}`;
  yield '';
}

function* example({ place, before, after }: Difference): Generator<string> {
  yield `    ${place}`;
  for (const line of before) yield `      ${after.includes(line) ? ' ' : '-'} ${line}`;
  for (const line of after) if (!before.includes(line)) yield `      + ${line}`;
}

/** Neighbours tend to be alike, so examples are taken at even distances. */
function spread<Item>(items: readonly Item[], count: number): readonly Item[] {
  if (items.length <= count) return items;
  return items.filter((_, index) => (index * count) % items.length < count);
}

function sortedBy(
  all: readonly Difference[],
  keysOf: (difference: Difference) => readonly string[],
): [string, Difference[]][] {
  const keys = [...new Set(all.flatMap(keysOf))].sort();
  return keys.map((key) => [key, all.filter((difference) => keysOf(difference).includes(key))]);
}
