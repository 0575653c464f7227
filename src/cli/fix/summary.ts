import { groupBy } from '../../c/group-by.js';
import { editsOf, type Finding } from '../../check/findings/finding.js';
import { forDisplay, pathFrom } from '../display.js';
import { COULD_NOT_RUN, exitStatus } from '../exit-status.js';
import { counted, printable, printablePath, warn, write } from '../output.js';
import { printReport } from '../report.js';
import type { Hint } from '../scope/hint.js';
import type { FixRun, Job } from './fix-run.js';
import type { Verifier } from './verifier.js';

/** More than this many are counted by rule, so that what was fixed stays on the screen. */
const MAX_LISTED_FINDINGS = 20;

export interface Left {
  readonly run: FixRun;
  readonly obstacles: ReadonlyMap<string, string>;
  readonly verifier: Verifier | undefined;
}

export async function printWritten(
  root: string,
  fixed: readonly Finding[],
  notes: readonly string[],
): Promise<void> {
  const shown = (path: string): string => printablePath(pathFrom(process.cwd(), root, path));
  // Once a `review` fix is applied, nothing else would tell the user what to confirm.
  const caveats = fixed.flatMap(({ path, line, rule, fix, spanningFix }) => {
    const caveat = (fix ?? spanningFix)?.caveat;
    return caveat === undefined ? [] : `${shown(path)}, near line ${line}: ${printable(caveat)} [${rule}]`;
  });
  const byFile = groupBy(fixed.flatMap(editsOf), ({ path }) => path);
  const files = [...byFile].map(([path, edits]) => `  ${shown(path)} (${edits.length})`).sort();
  const lines = [...caveats, `Fixed ${tally(fixed.length, byFile.size)}.`, ...files, ...notes.map(printable)];
  await write(`${lines.join('\n')}\n\n`);
}

/** Returns the exit status. */
export async function printLeft(
  { workspace }: Job,
  { run, obstacles, verifier }: Left,
  hint: Hint,
): Promise<number> {
  const { root, config } = workspace;
  const { overlay } = run;
  const shown = (path: string): string => pathFrom(process.cwd(), root, path);
  const findings: Finding[] = [];
  for (const finding of run.result.findings) {
    const complaint = verifier?.complaintAbout(finding);
    const { spanningFix, ...rest } = finding;
    // A fix that breaks the build is not offered again.
    findings.push(complaint && (finding.fix ?? spanningFix) ? { ...rest, fix: null } : finding);
    if (!complaint) continue;
    const quoted = complaint.map((line) => `    | ${printable(line)}\n`).join('');
    await write(
      `${printablePath(shown(finding.path))}:${finding.line}: not fixed, because the build fails with the fix [${finding.rule}]\n${quoted}\n`,
    );
  }
  const { result, sourceOf } = forDisplay({ ...run.result, findings }, root, () => overlay);
  const isLong = findings.length > MAX_LISTED_FINDINGS;
  if (isLong) await write(printable(`What is left, by rule (to see each: ${hint('check')}):`) + '\n');
  await printReport(result, 'text', sourceOf, { statistics: isLong, hint });
  for (const [path, reason] of obstacles) warn(`${shown(path)} was not written: ${reason}`);
  return obstacles.size > 0 ? COULD_NOT_RUN : exitStatus(result, config.failOn);
}

export function tally(findings: number, files: number): string {
  return `${counted(findings, 'finding')} in ${counted(files, 'file')}`;
}
