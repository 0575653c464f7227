import { earlierVersion, type Change } from '../../analysis/change.js';
import { groupBy } from '../../c/group-by.js';
import { wordsIn } from '../../c/lexical.js';
import { once, oncePerName, oncePerPair } from '../../c/once.js';
import { SourceFile } from '../../c/source-file.js';
import { mayMention } from '../../c/word-index.js';
import { rules } from '../../rules/index.js';
import { WHOLE_FILE } from '../change/change.js';
import { isCFile } from '../config/select-files.js';
import { decode } from '../files/encoding.js';
import type { ChangedFile } from '../files/repository.js';
import type { Finding } from '../findings/finding.js';
import { constructAround, spellingOf, tracesOf } from './construct.js';
import { linesToCheck } from './not-new.js';
import { earnsComment, setAside } from './set-aside.js';

/** A file that the change deletes. Its code may live on in another. */
export interface DeletedFile {
  readonly path: string;
  readonly lines: readonly string[];
}

/** A file that the change takes code from. */
interface Donor {
  readonly path: string;
  /** A cheap first test, since most files of a change lose nothing that another gains. */
  readonly deletedText: string;
  readonly versions: () => Versions;
}

interface Versions {
  readonly earlier: SourceFile;
  /** The earlier version's lines that are gone. */
  readonly removal: Change;
  /** Undefined for a file that is deleted. */
  readonly later: SourceFile | undefined;
}

/**
 * A finding has moved if another file has lost the same code, and that earned a comment there. Each loss accounts
 * for one finding, so a copy is new. `bytes` is read only where needed.
 *
 * @param check Finds what is wrong with the earlier versions of the files that lost such code.
 */
export async function setAsideMoved(
  findings: readonly Finding[],
  files: readonly ChangedFile[],
  deleted: readonly DeletedFile[],
  check: (earlier: ChangedFile[]) => Promise<readonly Finding[]> | readonly Finding[],
): Promise<readonly Finding[]> {
  const open = findings.filter(
    (finding) => earnsComment(finding) && !rules.find(({ id }) => id === finding.rule)?.isConvention,
  );
  if (open.length === 0) return findings;
  const donors = [
    ...files.filter(({ change }) => change.deletions.length > 0).map(donorOf),
    ...deleted.map(deletedDonor),
  ].filter(({ path }) => isCFile(path));
  if (donors.length === 0) return findings;

  const byPath = new Map(files.map((file) => [file.path, file]));
  const losses = open.flatMap((finding) => {
    const file = byPath.get(finding.path);
    if (!file) return [];
    const source = parsed(file);
    const words = wordsIn(source.codeOf(constructAround(source, finding.span)));
    const candidates = likelyDonors(donors, words).filter(({ path }) => path !== finding.path);
    return tracesOf(source, finding.span).flatMap((trace) =>
      candidates.filter((donor) => timesLost(donor, trace) > 0).map((donor) => ({ finding, donor, trace })),
    );
  });
  if (losses.length === 0) return findings;

  const asked = [...new Set(losses.map(({ donor }) => donor))];
  const former = groupBy(
    (await check(asked.map(earlierFile))).filter(earnsComment),
    ({ path, rule }) => `${rule} ${path}`,
  );
  const moved = new Set<Finding>();
  const taken = new Map<string, number>();
  for (const { finding, donor, trace } of losses) {
    const key = `${finding.rule} ${donor.path}`;
    const faulty = former.get(key)?.filter((old) => tracesBefore(old, donor).includes(trace)).length ?? 0;
    const used = taken.get(key + trace) ?? 0;
    if (moved.has(finding) || used >= Math.min(faulty, timesLost(donor, trace))) continue;
    taken.set(key + trace, used + 1);
    moved.add(finding);
  }
  return findings.map((finding) => (moved.has(finding) ? setAside(finding, 'moved') : finding));
}

const parsed = once(({ path, bytes }: ChangedFile) => new SourceFile(path, decode(bytes).text));
const wholeSpelling = once((file: SourceFile) => spellingOf(file, { start: 0, end: file.text.length }));
const versionsOf = once((donor: Donor) => donor.versions());
const tracesBefore = oncePerPair((old: Finding, donor: Donor) =>
  tracesOf(versionsOf(donor).earlier, old.span),
);

const timesLost = oncePerName((donor: Donor, trace) => {
  const { earlier, later } = versionsOf(donor);
  const timesIn = (file: SourceFile): number => wholeSpelling(file).split(trace).length - 1;
  return timesIn(earlier) - (later ? timesIn(later) : 0);
});

const donorsOfWord = oncePerName((donors: readonly Donor[], word) =>
  donors.filter(({ deletedText }) => deletedText.includes(word)),
);

/** A merge has thousands of donors for each finding, and spelling them all out would take longer than the check. */
function likelyDonors(donors: readonly Donor[], words: readonly string[]): Donor[] {
  return donorsOfWord(donors, words[0] ?? '').filter((donor) =>
    words.every((word) => mayMention(versionsOf(donor).earlier, word)),
  );
}

function earlierFile(donor: Donor): ChangedFile {
  const { earlier, removal } = versionsOf(donor);
  return { path: donor.path, bytes: Buffer.from(earlier.text), change: removal };
}

function donorOf(file: ChangedFile): Donor {
  const versions = (): Versions => {
    const earlier = earlierVersion(parsed(file), file.change);
    return {
      earlier: earlier.file,
      removal: linesToCheck(earlier, []),
      later: parsed(file),
    };
  };
  return {
    path: file.path,
    deletedText: file.change.deletions.flatMap(({ lines }) => lines).join('\n'),
    versions,
  };
}

function deletedDonor({ path, lines }: DeletedFile): Donor {
  const earlier = new SourceFile(path, lines.join('\n'));
  return {
    path,
    deletedText: earlier.text,
    versions: () => ({ earlier, removal: WHOLE_FILE, later: undefined }),
  };
}
