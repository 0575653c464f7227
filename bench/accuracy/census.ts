import type { Benchmark } from '../benchmark.js';
import { check, safetyOf, type Finding } from './findings.js';
import { percent, Tally } from './tally.js';

/** Parts of the tree that its usual builds cover, and two that hold user-space programs. */
const BUILT = /^(?:block|crypto|drivers\/net|fs|kernel|mm|net|sound)\//;
const USER_SPACE = /^(?:scripts|tools\/perf)\//;
const COMPILER_FINDS = /^(?:vla|implicit-fallthrough)$/;
const NEEDS_THE_KERNEL = /^(?:alloc-.*|str[nl]?cpy|format-pointer|bug)$/;
/** The other rules mostly need a person's decision. */
const MECHANICAL = /^(?:alloc-.*|str[nl]?cpy|.*-array|implicit-fallthrough)$/;

/** All findings of the tree, and those that the kernel's own build rules should have made impossible. */
export const censusBenchmark: Benchmark = async ({ tree }) => {
  const { findings, checkedFiles, skipped } = check(tree);
  const inUserSpace = findings.filter(
    ({ path, rule }) => USER_SPACE.test(path) && NEEDS_THE_KERNEL.test(rule),
  );
  const unexpected = findings.filter(({ path, rule }) => BUILT.test(path) && COMPILER_FINDS.test(rule));
  return [
    {
      work: `the whole tree: ${checkedFiles} files checked, ${skipped.length} skipped`,
      result: String(tallyOf(findings)),
      goal: 'none skipped',
      isMet: skipped.length === 0,
    },
    {
      work: 'findings that should not exist',
      result: [
        ...[...inUserSpace, ...unexpected].map(({ rule, path, line }) => `${rule} ${path}:${line}`),
        `${unexpected.length} that gcc would warn of; ${inUserSpace.length} that need the kernel, in user space`,
      ].join('\n'),
      goal: 'none in user space; read the others',
      isMet: inUserSpace.length === 0,
    },
  ];
};

export const driversBenchmark: Benchmark = async ({ drivers }) => {
  const findings = drivers.flatMap((folder) => check(folder).findings);
  const spoken = findings.filter(({ rule, severity }) => MECHANICAL.test(rule) && severity !== 'notice');
  const fixed = spoken.filter(safetyOf).length;
  return [
    {
      work: `${drivers.length} out-of-tree drivers`,
      result: `${tallyOf(findings)}\nallocations, strings, arrays and fall-throughs: ${percent(fixed, spoken.length)} with a fix`,
      goal: '60% with a fix',
      isMet: fixed / spoken.length >= 0.6,
    },
  ];
};

function tallyOf(findings: readonly Finding[]): Tally<string> {
  const tally = new Tally<string>(['safe', 'review', 'no fix', 'notices']);
  for (const finding of findings)
    tally.add(finding.rule, {
      [finding.severity === 'notice' ? 'notices' : (safetyOf(finding) ?? 'no fix')]: true,
    });
  return tally;
}
