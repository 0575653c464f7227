/** Which of a change's lines come from commits that were merged or picked from upstream. */

import { existsSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { groupBy } from '../../c/group-by.js';
import { bytesAt } from '../../check/files/overlay.js';
import type { Finding } from '../../check/findings/finding.js';
import { importedCommits, setAsideImported, type Commit } from '../../check/set-aside/imported.js';
import { earnsComment } from '../../check/set-aside/set-aside.js';
import type { Diff } from './diff.js';
import { gitFields, gitIfPossible } from './git.js';
import { mergeBase, type Range } from './revisions.js';

/** Stands for the commit that the index or the work tree would make. */
const UNCOMMITTED = 'uncommitted';
const MAX_BLAMED_RANGES = 200;

/** A forge's merge of a pull request into its base, such as CI checks out. The change is then its second parent. */
const FORGE_MERGE =
  /^Merge (?:[\da-f]{40,} into [\da-f]{40,}|pull request #\d+ from |branch '.*' into '.*'$)/m;

/** @param scope A range, or the base of a change that ends in the index or the work tree. */
export async function withImportedSetAside(
  root: string,
  scope: Range | string,
  { files, overlay }: Diff,
  findings: readonly Finding[],
): Promise<readonly Finding[]> {
  const candidates = groupBy(findings.filter(earnsComment), ({ path }) => path);
  const history = candidates.size > 0 ? await historyOf(root, scope) : undefined;
  const imported = history && importedCommits(history.commits, UNCOMMITTED);
  if (!history || !imported?.size) return findings;

  const origins = new Map<string, Map<number, string>>();
  for (const [path, inFile] of candidates) {
    const staged = typeof scope === 'string' && overlay ? bytesAt(root, overlay, path) : undefined;
    const revisions = [...history.limit, ...(typeof scope === 'string' ? [] : [scope.head])];
    origins.set(path, await blame(root, path, inFile, revisions, staged));
  }
  const changes = new Map(files.map(({ path, change }) => [path, change]));
  return setAsideImported(
    findings,
    (path) => changes.get(path),
    (path, line) => imported.has(origins.get(path)?.get(line) ?? ''),
  );
}

interface History {
  readonly commits: readonly Commit[];
  /** The revision that keeps git out of the base's history. */
  readonly limit: readonly string[];
}

async function historyOf(root: string, scope: Range | string): Promise<History | undefined> {
  const tips = typeof scope === 'string' ? await parentsOfNextCommit(root) : [scope.head];
  const [tip] = tips;
  if (tip === undefined) return undefined;
  // While the base itself is being merged in, its new commits are part of the diff.
  const base =
    typeof scope !== 'string'
      ? scope.base
      : tips.length > 1
        ? await mergeBase(root, scope, tip, scope)
        : scope;
  const limit = base === undefined ? [] : [`^${base}`];
  const records = await gitFields(root, [
    'log',
    '-z',
    '--no-show-signature',
    '--format=%H %P%n%B',
    ...tips,
    ...limit,
    '--',
  ]);
  const commits = records.map((record): Commit => {
    const [sha = '', ...parents] = record.slice(0, record.indexOf('\n')).trim().split(' ');
    return { sha, parents, message: record.slice(record.indexOf('\n') + 1) };
  });
  const last = commits.find(({ sha }) => sha === tip);
  const [target, topic] = last && FORGE_MERGE.test(last.message.split('\n', 1)[0] ?? '') ? last.parents : [];
  // Where the first parent is part of the change as well, this is one merge among others.
  const own = topic !== undefined && !commits.some(({ sha }) => sha === target) ? topic : tip;
  const next = { sha: UNCOMMITTED, parents: [own], message: '' };
  return { commits: [next, ...commits.filter(({ sha }) => own === tip || sha !== tip)], limit };
}

/** HEAD, and what is being merged into it. None before the first commit. */
async function parentsOfNextCommit(root: string): Promise<string[]> {
  const answer = await gitIfPossible(root, ['rev-parse', 'HEAD', '--git-path', 'MERGE_HEAD', '--']);
  const [head, mergeHead = ''] = answer?.split('\n') ?? [];
  if (head === undefined) return [];
  const file = resolve(root, mergeHead);
  return [head, ...((existsSync(file) && readFileSync(file, 'latin1').match(/^[\da-f]+$/gm)) || [])];
}

/** The commit of each line. git refuses a file that no commit has, whose lines are then the change's own. */
async function blame(
  root: string,
  path: string,
  findings: readonly Finding[],
  revisions: readonly string[],
  contents: Uint8Array | undefined,
): Promise<Map<number, string>> {
  const ranges =
    findings.length > MAX_BLAMED_RANGES ? [] : findings.map(({ line, endLine }) => `-L${line},${endLine}`);
  const options = [
    '--porcelain',
    '--no-textconv',
    '--no-ignore-revs-file',
    ...ranges,
    ...(contents ? ['--contents', '-'] : []),
  ];
  const output = await gitIfPossible(root, ['blame', ...options, ...revisions, '--', path], contents);
  const rows = output?.matchAll(/(?:^|\n)([\da-f]{40,}) \d+ (\d+)/g) ?? [];
  return new Map(Array.from(rows, ([, sha = '', line]) => [Number(line), sha]));
}
