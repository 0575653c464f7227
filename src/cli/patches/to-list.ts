import { overlaid } from '../../check/files/overlay.js';
import type { Finding } from '../../check/findings/finding.js';
import { importedCommits, setAsideImported } from '../../check/set-aside/imported.js';
import type { ReportedFinding } from '../formats/result.js';
import type { IsWanted } from '../git/diff.js';
import type { FileList } from '../scope/list-files.js';
import type { Line } from './apply-hunks.js';
import { changeOf, type Versions } from './history.js';

/** @param partial Those of the files that are made of hunks alone. */
export function toList(
  all: readonly Versions[],
  partial: ReadonlySet<Versions>,
  isSelected: IsWanted,
  setsAside: boolean,
): FileList {
  const textOf = (lines: readonly Line[]): string[] => lines.map(({ text }) => text);
  const byPath = new Map(
    all.flatMap((versions) =>
      versions.steps.slice(-1).flatMap(({ to }) => (to === undefined ? [] : [[to, versions] as const])),
    ),
  );
  const files = [...byPath]
    .filter(
      ([path, { steps }]) =>
        isSelected(path) && steps.some(({ hunks, isCopy }) => hunks.length > 0 || isCopy),
    )
    .map(([path, versions]) => ({ path, change: changeOf(versions) }));
  const deleted = all.flatMap(({ steps, before }) => {
    const path = steps[0]?.from;
    return path !== undefined && steps.at(-1)?.to === undefined ? { path, lines: textOf(before) } : [];
  });
  const contents = new Map(
    [...byPath].map(([path, { after }]) => [path, Buffer.from(`${textOf(after).join('\n')}\n`)]),
  );
  const vacated = all.flatMap(({ steps }) =>
    steps.flatMap(({ from, isCopy }) => (isCopy ? [] : (from ?? []))),
  );
  const patches = new Set(all.flatMap(({ steps }) => steps.map(({ patch }) => patch)));
  const changes = new Map(files.map(({ path, change }) => [path, change]));

  const picks = importedCommits(
    [...patches].map(({ name, message }) => ({ sha: name, parents: [], message })),
    '',
  );
  const isImported = (path: string, line: number): boolean =>
    picks.has(byPath.get(path)?.after[line - 1]?.patch?.name ?? '');
  const amend = (findings: readonly Finding[]): ReportedFinding[] =>
    (setsAside ? setAsideImported(findings, (path) => changes.get(path), isImported) : findings).map(
      (finding) => {
        const versions = byPath.get(finding.path);
        const authors = versions?.after.slice(finding.line - 1, finding.endLine).map(({ patch }) => patch);
        const last =
          versions?.steps.findLast(({ patch }) => authors?.includes(patch)) ?? versions?.steps.at(-1);
        const { spanningFix, ...rest } = finding;
        // A fix rests on all of the file.
        const isUnproven = versions && partial.has(versions) && (finding.fix ?? spanningFix);
        return { ...(isUnproven ? { ...rest, fix: null } : finding), patch: last?.patch.name };
      },
    );
  return {
    files,
    deleted,
    skipped: [],
    overlay: overlaid(undefined, contents, vacated),
    patches: [...patches].map(({ name }) => name),
    hunksOnly: [...partial].flatMap(({ steps }) =>
      steps.map(({ to = '', patch }) => ({ path: to, patch: patch.name })),
    ),
    amend: (findings) => Promise.resolve(amend(findings)),
  };
}
