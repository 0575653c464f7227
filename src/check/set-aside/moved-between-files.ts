import { earlierVersion } from '../../analysis/change.js';
import { wordsIn } from '../../c/lexical.js';
import { once } from '../../c/once.js';
import { SourceFile } from '../../c/source-file.js';
import { rules } from '../../rules/index.js';
import { isCFile } from '../config/select-files.js';
import { decode } from '../files/encoding.js';
import type { ChangedFile } from '../files/repository.js';
import type { Finding } from '../findings/finding.js';
import { constructAround, spellingOf, tracesOf } from './construct.js';
import { earnsComment, setAside } from './set-aside.js';

/** A file that the change deletes. Its code may live on in another. */
export interface DeletedFile {
  readonly path: string;
  readonly lines: readonly string[];
}

/** What a file held before the change and what it holds now, as `spellingOf` gives them. */
interface Versions {
  readonly before: string;
  readonly after: string;
}

interface Donor {
  readonly path: string;
  /** A cheap first test, since most files of a change lose nothing that another gains. */
  readonly deletedText: string;
  readonly versions: () => Versions;
}

/** Each time that another file has lost a construct accounts for one finding, so a copy is new. `bytes` is read only where needed. */
export function setAsideMoved(
  findings: readonly Finding[],
  files: readonly ChangedFile[],
  deleted: readonly DeletedFile[],
): readonly Finding[] {
  if (!findings.some(earnsComment)) return findings;
  const donors = [
    ...files.filter(({ change }) => change.deletions.length > 0).map(donorOf),
    ...deleted.map(deletedDonor),
  ].filter(({ path }) => isCFile(path));
  if (donors.length === 0) return findings;
  const byPath = new Map(files.map((file) => [file.path, file]));
  const taken = new Map<string, number>();
  const versionsOf = once((donor: Donor) => donor.versions());
  const take = (donor: Donor, trace: string): boolean => {
    const key = `${donor.path}\n${trace}`;
    const count = (text: string): number => text.split(trace).length;
    const isLeft = count(versionsOf(donor).before) - count(versionsOf(donor).after) > (taken.get(key) ?? 0);
    if (isLeft) taken.set(key, (taken.get(key) ?? 0) + 1);
    return isLeft;
  };
  return findings.map((finding) => {
    const file = earnsComment(finding) && isCFile(finding.path) ? byPath.get(finding.path) : undefined;
    if (!file || rules.find(({ id }) => id === finding.rule)?.isConvention) return finding;
    const source = parsed(file);
    const word = wordsIn(source.codeOf(constructAround(source, finding.span)))[0] ?? '';
    const traces = tracesOf(source, finding.span);
    const isMoved = donors.some(
      (donor) =>
        donor.path !== finding.path &&
        donor.deletedText.includes(word) &&
        traces.some((trace) => take(donor, trace)),
    );
    return isMoved ? setAside(finding, 'moved') : finding;
  });
}

const parsed = once(({ path, bytes }: ChangedFile) => new SourceFile(path, decode(bytes).text));

function donorOf(file: ChangedFile): Donor {
  return {
    path: file.path,
    deletedText: file.change.deletions.flatMap(({ lines }) => lines).join('\n'),
    versions: () => ({
      before: wholeSpelling(earlierVersion(parsed(file), file.change).file),
      after: wholeSpelling(parsed(file)),
    }),
  };
}

function deletedDonor({ path, lines }: DeletedFile): Donor {
  const text = lines.join('\n');
  return {
    path,
    deletedText: text,
    versions: () => ({ before: wholeSpelling(new SourceFile(path, text)), after: '' }),
  };
}

function wholeSpelling(file: SourceFile): string {
  return spellingOf(file, { start: 0, end: file.text.length });
}
