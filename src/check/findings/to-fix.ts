import type { FileContext } from '../../analysis/context.js';
import { readSources } from '../../c/source-cache.js';
import type { SourceText, Splice } from '../../c/text.js';
import type { Rule } from '../../rules/rule.js';
import { sortSplices, toLineEdits } from '../fixes/splices.js';
import { MAX_FIXED_LINE_LENGTH } from '../limits.js';
import type { FileEdits, Finding } from './finding.js';
import type { Ruling } from './in-context.js';

/** The fix as a finding holds it. There is none if any of its parts cannot be shown as lines. */
export function toFix(
  { file, repository }: FileContext,
  rule: Rule,
  ruled: NonNullable<Ruling['fix']>,
): Pick<Finding, 'fix' | 'spanningFix'> {
  const own = toEdits(file, rule, ruled.splices);
  const elsewhere = ruled.elsewhere?.filter(({ splices }) => splices.length > 0) ?? [];
  if (!own && (ruled.splices.length > 0 || elsewhere.length === 0)) return { fix: null };
  if (own && elsewhere.length === 0) {
    const caveat = ruled.safety === 'review' ? { caveat: ruled.caveat } : {};
    return { fix: { safety: ruled.safety, ...caveat, edits: own.edits, splices: own.splices } };
  }
  if (ruled.safety === 'safe')
    throw new RangeError(`a fix of ${rule.id} spans files, and names nothing to confirm`);
  const others = elsewhere.flatMap(({ path, splices }) =>
    readSources(repository, [path]).flatMap((source) => toEdits(source, rule, splices) ?? []),
  );
  if (others.length < elsewhere.length) return { fix: null };
  return {
    fix: null,
    spanningFix: { safety: 'review', caveat: ruled.caveat, files: own ? [own, ...others] : others },
  };
}

function toEdits(source: SourceText, rule: Rule, proposed: readonly Splice[]): FileEdits | undefined {
  const splices = sortSplices(proposed)
    .map(({ start, end, text }) => ({ start, end, text }))
    .filter((splice) => splice.text !== source.slice(splice));
  if (splices.length === 0) return undefined;

  let previousEnd = 0;
  for (const { start, end } of splices) {
    if (!(previousEnd <= start && start <= end && end <= source.text.length)) {
      throw new RangeError(
        `a fix of ${rule.id} overlaps itself or leaves the file, at line ${source.lineOf(start)}`,
      );
    }
    previousEnd = end;
  }
  const isOnLongLine = (offset: number): boolean => {
    const { start, end } = source.lineSpan(source.lineOf(offset));
    return end - start > MAX_FIXED_LINE_LENGTH;
  };
  if (splices.some(({ start, end }) => isOnLongLine(start) || isOnLongLine(end))) return undefined;
  return { path: source.path, edits: toLineEdits(source, splices), splices };
}
