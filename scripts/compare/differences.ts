import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import type { CheckResult, Finding, Fix } from '../../src/check/findings/finding.js';

export interface Difference {
  /** A rule's id, or a heading for what belongs to no rule. */
  readonly group: string;
  /** Such as `appeared` or `safe -> review`. One finding can change in several ways. */
  readonly kinds: readonly string[];
  readonly place: string;
  readonly before: readonly string[];
  readonly after: readonly string[];
}

type Pair = readonly [before: Finding | undefined, after: Finding | undefined];

export function differences(tree: string, before: CheckResult, after: CheckResult): Difference[] {
  return [
    ...pairUp(before.findings, after.findings).flatMap((pair) => findingDifference(tree, pair)),
    ...skippedDifferences(tree, before, after),
    ...changedFields(before, after, ['findings', 'skipped']).map((field) => ({
      group: '(the run)',
      kinds: [field],
      place: tree,
      before: [showField(before, field)],
      after: [showField(after, field)],
    })),
  ];
}

/** The place comes before the fingerprint, which passes to a finding's twin when the first of two goes. */
const IDENTITIES: readonly (readonly (keyof Finding)[])[] = [
  ['line', 'column', 'fingerprint'],
  ['line', 'column'],
  ['fingerprint'],
];

function pairUp(before: readonly Finding[], after: readonly Finding[]): Pair[] {
  const partners = new Map<Finding, Finding>();
  const unpaired = new Set(after);
  for (const fields of IDENTITIES) {
    const identity = (finding: Finding): string =>
      [finding.rule, finding.path, ...fields.map((field) => finding[field])].join('\0');
    const candidates = new Map([...unpaired].map((finding) => [identity(finding), finding]));
    for (const finding of before) {
      const partner = partners.has(finding) ? undefined : candidates.get(identity(finding));
      if (partner && unpaired.delete(partner)) partners.set(finding, partner);
    }
  }
  return [
    ...before.map((finding): Pair => [finding, partners.get(finding)]),
    ...[...unpaired].map((finding): Pair => [undefined, finding]),
  ];
}

function findingDifference(tree: string, [before, after]: Pair): Difference[] {
  const finding = after ?? before;
  if (!finding || isDeepStrictEqual(before, after)) return [];
  const fields =
    before && after ? changedFields(before, after) : ['severity', 'message', ...(finding.fix ? ['fix'] : [])];
  const show = (side: Finding | undefined): string[] =>
    side ? fields.flatMap((field) => (field === 'fix' ? showFix(side.fix) : showField(side, field))) : [];
  const kinds =
    before && after
      ? fields.flatMap((field) => kindsOfChange(field, before, after))
      : [`${after ? 'appeared' : 'went'} (${finding.severity}, ${finding.fix?.safety ?? 'no'} fix)`];
  const place = `${join(tree, finding.path)}:${finding.line}:${finding.column}`;
  return [{ group: finding.rule, kinds, place, before: show(before), after: show(after) }];
}

function kindsOfChange(field: string, before: Finding, after: Finding): string[] {
  if (field === 'severity') return [`${before.severity} -> ${after.severity}`];
  if (field !== 'fix') return [field];
  if (!before.fix) return [`fix gained (${after.fix?.safety})`];
  if (!after.fix) return [`fix lost (${before.fix.safety})`];
  const parts = changedFields(before.fix, after.fix);
  if (!parts.includes('safety')) return parts;
  // A caveat comes and goes with `review`.
  const others = parts.filter((part) => part !== 'safety' && part !== 'caveat');
  return [`${before.fix.safety} -> ${after.fix.safety}`, ...others];
}

function skippedDifferences(tree: string, before: CheckResult, after: CheckResult): Difference[] {
  const reasons = ({ skipped }: CheckResult): Map<string, string> =>
    new Map(skipped.map(({ path, reason }) => [path, reason]));
  const [earlier, later] = [reasons(before), reasons(after)];
  return [...new Set([...earlier.keys(), ...later.keys()])].flatMap((path) => {
    const [was, is] = [earlier.get(path), later.get(path)];
    if (was === is) return [];
    return {
      group: '(skipped files)',
      kinds: [was && is ? 'reason' : is ? 'now skipped' : 'no longer skipped'],
      place: join(tree, path),
      before: was ? [was] : [],
      after: is ? [is] : [],
    };
  });
}

/** Every field is compared, so that one added to the JSON cannot change unseen. */
function changedFields(before: object, after: object, except: readonly string[] = []): string[] {
  return Object.keys({ ...before, ...after }).filter(
    (field) =>
      !except.includes(field) && !isDeepStrictEqual(Reflect.get(before, field), Reflect.get(after, field)),
  );
}

function showField(owner: object, field: string): string {
  const value: unknown = Reflect.get(owner, field);
  return `${field}: ${typeof value === 'string' ? value : (JSON.stringify(value) ?? 'absent')}`;
}

function showFix(fix: Fix | null): string[] {
  if (!fix) return ['fix: none'];
  const { edits, ...others } = fix;
  return [
    ...Object.keys(others).map((field) => showField(others, field)),
    ...edits.flatMap(({ line, endLine, lines }) =>
      (lines.length > 0 ? lines : ['(removed)']).map((text) => `${line}-${endLine} | ${text}`),
    ),
  ];
}
