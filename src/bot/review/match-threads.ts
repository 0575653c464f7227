import type { LineRange } from '../../analysis/change.js';
import { groupBy } from '../../c/group-by.js';
import { SourceText } from '../../c/text.js';
import { decode } from '../../check/files/encoding.js';
import type { Finding } from '../../check/findings/finding.js';
import type { Thread } from '../../github/threads.js';
import type { Analysis } from '../analysis.js';
import { fixOf } from '../fix-of.js';
import { findingsIn, type FindingName } from '../markers.js';

/** One finding that a thread was opened for. */
interface Claim extends FindingName {
  readonly thread: Thread;
}

/** The thread of ours that each finding already has, open or resolved. */
export function matchThreads(analysis: Analysis, threads: readonly Thread[]): Map<Finding, Thread> {
  const { findings } = analysis.result;
  const byFingerprint = groupBy(findings, ({ fingerprint }) => fingerprint);
  const byPath = groupBy(findings, ({ path }) => path);
  const present = new Set(
    analysis.diff.entries.filter(({ isRemoved }) => !isRemoved).map(({ path }) => path),
  );
  const codeOf = codeReader(analysis);

  const namesakes = (claim: Claim): Finding[] => byFingerprint.get(claim.fingerprint) ?? [];
  const inSameFile = (claim: Claim): Finding[] =>
    namesakes(claim).filter(({ path }) => path === claim.thread.path);
  const beneath = ({ thread, rule }: Claim): Finding[] =>
    (byPath.get(thread.path) ?? []).filter((finding) => finding.rule === rule && isBeneath(thread, finding));

  const matches = new Map<Finding, Thread>();
  const fixless = ({ thread, rule }: Claim): Finding[] =>
    (byPath.get(thread.path) ?? []).filter((finding) => finding.rule === rule && !fixOf(finding));
  const hasNewName = ({ thread }: Claim, finding: Finding): boolean =>
    matches.get(finding) === thread &&
    isBeneath(thread, finding) &&
    !findingsIn(thread.opening).some(({ fingerprint }) => fingerprint === finding.fingerprint);

  const searches: ((claim: Claim) => Finding[])[] = [
    (claim) => inSameFile(claim).filter((finding) => isBeneath(claim.thread, finding)),
    // Equal lines are numbered in order, so one that comes or goes hands its fingerprint to the next.
    (claim) =>
      beneath(claim).filter((finding) => inSameFile(claim).some((twin) => codeOf(twin) === codeOf(finding))),
    // The lines are as they were, and something around them changed, such as the function's name.
    (claim) => (inSameFile(claim).length === 0 ? beneath(claim) : []),
    inSameFile,
    // A shared comment stands on one of its findings. What gave that a new fingerprint did so for the others.
    (claim) => (fixless(claim).some((finding) => hasNewName(claim, finding)) ? fixless(claim) : []),
    // The file was renamed. GitHub does not say so of a file that the pull request itself added.
    (claim) =>
      present.has(claim.thread.path) || claim.thread.state === 'resolved-by-app' ? [] : namesakes(claim),
  ];

  const claims = new Set(
    threads.flatMap((thread) => findingsIn(thread.opening).map((name) => ({ ...name, thread }))),
  );
  for (const search of searches) {
    for (const claim of claims) {
      const finding = search(claim).find((candidate) => !matches.has(candidate));
      if (!finding) continue;
      matches.set(finding, claim.thread);
      claims.delete(claim);
    }
  }
  return matches;
}

export function isBeneath({ lines }: Thread, { line, endLine }: LineRange): boolean {
  return lines !== undefined && lines.line <= endLine && line <= lines.endLine;
}

function codeReader({ files }: Analysis): (finding: Finding) => string {
  const sources = new Map<string, SourceText>();
  return ({ path, line }) => {
    const source =
      sources.get(path) ?? new SourceText(path, decode(files.get(path)?.bytes ?? new Uint8Array()).text);
    sources.set(path, source);
    return source.slice(source.lineSpan(line)).trim();
  };
}
