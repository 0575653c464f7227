import { groupBy } from '../../c/group-by.js';
import { counted, countsBySeverity } from '../../check/findings/counts.js';
import { describeTarget } from '../../check/findings/describe-target.js';
import type { Finding } from '../../check/findings/finding.js';
import type { Reason } from '../../check/set-aside/set-aside.js';
import { printable } from '../output.js';
import type { CommandResult } from './result.js';
import type { Hint } from '../scope/hint.js';

const MAX_NAMED_FILES = 5;

/** The closing lines of a report. */
export function summaryOf(
  { findings, skipped, checkedFiles, target, hunksOnly = [] }: CommandResult,
  hint?: Hint,
): string[] {
  const unchecked = skipped.length > 0 ? `; ${counted(skipped.length, 'file')} not checked` : '';
  return [
    `${countsBySeverity(findings)} in ${counted(checkedFiles, 'file')}${unchecked}.`,
    ...partlySeen([...new Set(hunksOnly.map(({ path }) => path))]),
    ...setAside(findings),
    ...offers(findings, hint),
    `Target kernel: ${describeTarget(target, (name) => name)}`,
  ].map(printable);
}

function partlySeen(paths: readonly string[]): string[] {
  if (paths.length === 0) return [];
  const more = paths.length > MAX_NAMED_FILES ? ` and ${paths.length - MAX_NAMED_FILES} more` : '';
  return [
    `Only the hunks were checked of ${paths.slice(0, MAX_NAMED_FILES).join(', ')}${more}, since the patch does not fit the files here. For all findings and their fixes, run this in the tree that it is for.`,
  ];
}

const NOT_NEW = 'in code that is not new';
const WHERE: Readonly<Record<Reason, string>> = {
  imported: 'in imported commits (imported: check turns this off)',
  moved: NOT_NEW,
  edited: NOT_NEW,
  habit: 'in files that do it this way throughout',
};

function setAside(findings: readonly Finding[]): string[] {
  const places = findings.flatMap((finding) => (finding.setAside ? WHERE[finding.setAside] : []));
  return Array.from(
    groupBy(places, (where) => where),
    ([where, { length }]) => `Set aside ${counted(length, 'finding')} ${where}.`,
  );
}

function offers(findings: readonly Finding[], hint: Hint | undefined): string[] {
  const { safe, review } = fixCounts(findings.filter(({ severity }) => severity !== 'notice'));
  const how = (command: string): string => (hint ? ` (${hint(command)})` : '');
  const parts = [
    ...(safe > 0 ? [`${counted(safe, 'safe fix', 'safe fixes')}${how('fix')}`] : []),
    ...(review > 0 ? [`${counted(review, 'fix', 'fixes')} to review${how('fix --all')}`] : []),
  ];
  return parts.length > 0 ? [`${parts.join(', ')}.`] : [];
}

function fixCounts(findings: readonly Finding[]): { safe: number; review: number } {
  const safeties = findings.flatMap(({ fix, spanningFix }) => (fix ?? spanningFix)?.safety ?? []);
  const safe = safeties.filter((safety) => safety === 'safe').length;
  return { safe, review: safeties.length - safe };
}

export interface Statistic extends Pick<Finding, 'rule' | 'severity'> {
  readonly count: number;
  readonly safe: number;
  readonly review: number;
}

/** By rule and severity, the most frequent first. */
export function statisticsOf(findings: readonly Finding[]): Statistic[] {
  return [...groupBy(findings, ({ rule, severity }) => `${rule} ${severity}`).values()]
    .flatMap((group) =>
      group
        .slice(0, 1)
        .map(({ rule, severity }) => ({ rule, severity, count: group.length, ...fixCounts(group) })),
    )
    .sort((one, other) => other.count - one.count || (one.rule < other.rule ? -1 : 1));
}

export function statisticsTable(findings: readonly Finding[]): string[] {
  const rows = statisticsOf(findings);
  const width = Math.max(0, ...rows.map(({ rule }) => rule.length));
  return rows.map(({ count, rule, severity, safe, review }) => {
    const fixes = [...(safe > 0 ? [`${safe} safe`] : []), ...(review > 0 ? [`${review} to review`] : [])];
    const offer = fixes.length > 0 ? `fixes: ${fixes.join(', ')}` : '';
    return `${String(count).padStart(6)}  ${rule.padEnd(width)}  ${severity.padEnd(7)}  ${offer}`.trimEnd();
  });
}
