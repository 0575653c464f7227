import type { Fall } from '../../analysis/flow/control-flow.js';
import type { Statement } from '../../analysis/flow/outline.js';
import { skipSpace, skipSpaceBack } from '../../c/lexical.js';
import type { Span } from '../../c/text.js';
import { holds, type Variant } from '../../c/variants.js';

/** All the ways into one label, over the configurations. */
export interface FallThrough {
  readonly from: Span | undefined;
  readonly label: Span;
  /** What can stand before the label, in the order of the file. Empty where the label opens a block. */
  readonly previous: readonly Statement[];
  /**
   * Where a mark compiles in every configuration: after each of `previous`, before the label, or nowhere. It
   * must come right before a label, and neither open the switch nor follow another mark.
   */
  readonly markAt: 'previous' | 'label' | undefined;
}

const NEARBY = 200;

export function groupByLabel(falls: readonly Fall[], variants: readonly Variant[]): FallThrough[] {
  const groups = new Map<number, Fall & { readonly ways: Map<number, Statement> }>();
  for (const fall of falls.toSorted((one, other) => one.label.start - other.label.start)) {
    const group = groups.get(fall.label.start) ?? { ...fall, ways: new Map<number, Statement>() };
    if (fall.previous) group.ways.set(fall.previous.end, fall.previous);
    groups.set(fall.label.start, group);
  }

  // By its end, each statement that a mark will follow in some configuration.
  const marks = new Map<number, 'previous' | 'label'>();
  return [...groups.values()].flatMap(({ from, label, ways }): FallThrough[] => {
    if (ways.size === 0) return [{ from, label, previous: [], markAt: undefined }];
    // One mark after a statement serves every label that a configuration may put next.
    const previous = [...ways.values()].filter(({ end }) => marks.get(end) !== 'previous');
    if (previous.length === 0) return [];
    previous.sort((one, other) => one.start - other.start);

    const holders = variants.filter((variant) => holds(variant, label.start));
    const ends = holders.map(({ start, code }) => start + skipSpaceBack(code, label.start - start));
    const fitsLabel =
      holders.every((variant) => mayPrecede(variant, label)) &&
      !ends.some((end) => marks.get(end) === 'previous');
    const fitsPrevious = previous.every(
      (statement) =>
        !marks.has(statement.end) && variants.every((one) => precedesLabel(one, statement, label)),
    );
    if (fitsPrevious && (previous.length === 1 || !fitsLabel)) {
      for (const { end } of previous) marks.set(end, 'previous');
      return [{ from, label, previous, markAt: 'previous' }];
    }
    if (fitsLabel) for (const end of ends) marks.set(end, 'label');
    return [{ from, label, previous, markAt: fitsLabel ? 'label' : undefined }];
  });
}

function mayPrecede({ start, code }: Variant, label: Span): boolean {
  const end = skipSpaceBack(code, label.start - start);
  const before = code.slice(Math.max(0, end - NEARBY), end);
  return !before.endsWith('{') && !/fall_?thr\w*[\s)\];}]*$/i.test(before);
}

function precedesLabel(variant: Variant, statement: Span, label: Span): boolean {
  if (!holds(variant, statement.end - 1)) return true;
  const next = skipSpace(variant.code, statement.end - variant.start);
  const ahead = variant.code.slice(next, next + NEARBY);
  return (
    next + variant.start === label.start ||
    /^[;\s]*(?:\w+\s*:\s*)?(?:case\b|default\b|\w+\([^;]*\):)/.test(ahead)
  );
}
