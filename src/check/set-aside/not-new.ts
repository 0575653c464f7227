/** Findings that the file had before the change, at another place or in other words. */

import { earlierVersion, type Change, type EarlierVersion, type LineRange } from '../../analysis/change.js';
import { groupBy } from '../../c/group-by.js';
import { remembered } from '../../c/once.js';
import type { SourceFile } from '../../c/source-file.js';
import { editsOf, type Finding } from '../findings/finding.js';
import { constructAround, likeness, tokensOf, tracesOf } from './construct.js';
import { earnsComment, setAside, type CheckEarlier, type Reason } from './set-aside.js';

/** Of the tokens. Renaming both arguments of a call leaves two thirds. */
const LEAST_LIKENESS = 0.6;

/** Each earlier finding accounts for one of today's, so a copy is new. */
export function setAsideNotNew(
  findings: Finding[],
  file: SourceFile,
  change: Change,
  check: CheckEarlier,
): Finding[] {
  const open = change.added === 'all' ? [] : findings.filter(earnsComment);
  if (open.length === 0) return findings;
  const earlier = earlierVersion(file, change);
  const lines = linesToCheck(earlier, open);
  // Code that was only added has no earlier self.
  if (lines.added.length === 0) return findings;
  const rules = new Set(open.map(({ rule }) => rule));
  const former = new Set(check(earlier.file, lines, rules).filter(earnsComment));
  const verdicts = new Map<Finding, Finding>();

  const byTrace = groupBy(
    [...former].flatMap((old) =>
      tracesOf(earlier.file, old.span).map((trace) => ({ old, key: old.rule + trace })),
    ),
    ({ key }) => key,
  );
  const places = placesNow(earlier, file);
  const isInPlace = (old: Finding, { line, endLine }: Finding): boolean =>
    (places[old.line - 1]?.line ?? 0) <= endLine && line <= (places[old.endLine - 1]?.endLine ?? 0);
  const match = (reason: Reason, find: (finding: Finding) => Finding | undefined): void => {
    for (const finding of open) {
      const old = verdicts.has(finding) ? undefined : find(finding);
      if (!old || !former.delete(old)) continue;
      // An author who is editing the construct anyway can take its fix.
      const isWanted = reason === 'edited' && editsOf(finding).length > 0;
      verdicts.set(finding, isWanted ? finding : setAside(finding, reason));
    }
  };
  const twinsOf = (finding: Finding): Finding[] =>
    tracesOf(file, finding.span)
      .flatMap((trace) => byTrace.get(finding.rule + trace)?.map(({ old }) => old) ?? [])
      .filter((old) => former.has(old));
  const known = new Map<Finding, string[]>();
  const tokens = (finding: Finding): string[] => {
    const source = former.has(finding) ? earlier.file : file;
    return remembered(known, finding, () => tokensOf(source, constructAround(source, finding.span)));
  };
  const neighboursOf = (finding: Finding): Finding[] =>
    [...former].filter((old) => old.rule === finding.rule && isInPlace(old, finding));

  match('moved', (finding) =>
    neighboursOf(finding).find(
      (old) => tokens(old).length > 0 && tokens(old).join() === tokens(finding).join(),
    ),
  );
  match('moved', (finding) => twinsOf(finding)[0]);
  match('edited', (finding) =>
    neighboursOf(finding).find((old) => likeness(tokens(old), tokens(finding)) >= LEAST_LIKENESS),
  );
  return findings.map((finding) => verdicts.get(finding) ?? finding);
}

/** The lines that were deleted, and those that stayed within a finding. */
export function linesToCheck({ lines }: EarlierVersion, findings: readonly Finding[]): Change {
  const within = new Set(
    findings.flatMap(({ line, endLine }) =>
      Array.from({ length: endLine - line + 1 }, (_, step) => line + step),
    ),
  );
  const added = lines.flatMap((now, index) =>
    now === undefined || within.has(now) ? { line: index + 1, endLine: index + 1 } : [],
  );
  return { isNew: false, added, deletions: [] };
}

/** For each earlier line, the line that it has become, or the lines that took the place of its deleted block. */
function placesNow({ lines }: EarlierVersion, file: SourceFile): LineRange[] {
  const starts: number[] = [];
  let previous = 0;
  for (const now of lines) {
    starts.push(now ?? previous + 1);
    previous = now ?? previous;
  }
  const places: LineRange[] = [];
  let next = file.lineCount + 1;
  for (let index = lines.length - 1; index >= 0; index--) {
    places.push({ line: starts[index] ?? 0, endLine: lines[index] ?? next - 1 });
    next = lines[index] ?? next;
  }
  return places.reverse();
}
