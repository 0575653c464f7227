import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import type { Benchmark } from '../benchmark.js';
import { git, inScratchFolder } from '../scratch.js';
import { check, safetyOf, type Finding } from './findings.js';
import { percent, Tally } from './tally.js';

const COMMITS = 300;

/** Replays each driver's last commits, and looks up what would have been said in the list of labelled comments. */
export const commentsBenchmark: Benchmark = async ({ drivers }) => {
  const labels = readLabels();
  const tally = new Tally(['commits', 'notices', 'comments', 'act', 'unwanted', 'wrong', 'no label']);
  const unlabelled: string[] = [];
  for (const driver of drivers) {
    for (const { commit, findings } of await replay(driver)) {
      const row = basename(driver);
      tally.add(row, { commits: true });
      for (const { severity } of findings) tally.add(row, { notices: severity === 'notice' });
      for (const { path, line, rule, message } of commentsOn(findings)) {
        const key = [commit.slice(0, 12), path, line, rule].join('\t');
        tally.add(row, { comments: true, [labels.get(key) ?? 'no label']: true });
        if (!labels.has(key)) unlabelled.push(`${key}\t${message}`);
      }
    }
  }
  const [comments, actedOn] = [tally.count('comments'), tally.count('act')];
  return [
    {
      work: `the last ${COMMITS} commits to the C files of ${drivers.length} drivers`,
      result: [...unlabelled, tally, `${percent(actedOn, comments)} would be acted on (model-labelled)`].join(
        '\n',
      ),
      goal: '19 of 20; a comment without a label counts against',
      isMet: actedOn / comments >= 0.95,
    },
  ];
};

function replay(driver: string): Promise<{ commit: string; findings: readonly Finding[] }[]> {
  return inScratchFolder((clone) => {
    git(clone, 'clone', '--quiet', '--shared', driver, '.');
    const commits = git(
      clone,
      'rev-list',
      '--min-parents=1',
      '--max-parents=1',
      `-${COMMITS}`,
      'HEAD',
      '--',
      '*.[ch]',
    );
    return (commits.toString().match(/\w+/g) ?? []).map((commit) => ({
      commit,
      findings: check(clone, ['--diff', `${commit}^!`]).findings,
    }));
  });
}

/** Findings of one rule in one file that have no fix share a comment. */
function commentsOn(findings: readonly Finding[]): Finding[] {
  const spoken = findings.filter(({ severity }) => severity !== 'notice');
  const firstOfItsKind = ({ path, rule }: Finding): Finding | undefined =>
    spoken.find((other) => other.path === path && other.rule === rule && !safetyOf(other));
  return spoken.filter((finding) => safetyOf(finding) || firstOfItsKind(finding) === finding);
}

function readLabels(): Map<string, string> {
  const rows = readFileSync(new URL('comments.tsv', import.meta.url), 'utf8')
    .trim()
    .split('\n')
    .slice(1);
  return new Map(
    rows.map((row) => {
      const [, commit, path, line, rule, label = ''] = row.split('\t');
      return [[commit, path, line, rule].join('\t'), label];
    }),
  );
}
