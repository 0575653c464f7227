import { code } from '../c/quoting.js';
import type { SourceText } from '../c/text.js';
import { gnuLicense, meaningOf } from './expression.js';
import { contradicts, describeModule, type ModuleLicense } from './module-license.js';
import type { Notice } from './notice/read-notice.js';

/** The two things in a file, apart from its tag, that speak of its licence. */
export interface Witnesses {
  readonly notice: Notice | undefined;
  readonly module: ModuleLicense | undefined;
}

/** Licences whose texts differ so little that the kernel's tags use one for the other. */
const ALIKE = new Map([
  ['X11', 'MIT'],
  ['LINUX-OPENIB', 'BSD-2-CLAUSE'],
]);

/** Each witness that speaks against these licences, as a clause for a message. */
export function objections(
  file: SourceText,
  { notice, module }: Witnesses,
  ids: readonly string[],
): string[] {
  const clauses: string[] = [];
  if (notice && noticeContradicts(notice, ids)) clauses.push(describeNotice(file, notice));
  if (module && contradicts(module, ids)) clauses.push(describeModule(file, module));
  return clauses;
}

export function describeNotice(file: SourceText, notice: Notice): string {
  const subject = `the notice on line ${file.lineOf(notice.offset)}`;
  switch (notice.kind) {
    case 'licenses':
      return `${subject} grants ${code(notice.ids.join(' OR '))}`;
    case 'unversioned':
      return `${subject} grants the ${notice.family} without naming a version`;
    case 'borrowed':
      return `it has no notice, and by line ${file.lineOf(notice.offset)} its code comes from elsewhere`;
    case 'no-grant':
      return `${subject} grants no licence`;
    case 'unrecognised':
      return `line ${file.lineOf(notice.offset)} may state terms, in words that allocfix does not know`;
  }
}

/** A tag may name more than the notice does: a dual-licensed file often spells out only one of its licences. */
export function noticeContradicts(notice: Notice, ids: readonly string[]): boolean {
  switch (notice.kind) {
    case 'licenses':
      return notice.ids.some((granted) => !ids.some((id) => likeness(id) === likeness(granted)));
    case 'unversioned':
      return !ids.some((id) => gnuLicense(id));
    case 'borrowed':
    case 'no-grant':
    case 'unrecognised':
      return false;
  }
}

function likeness(id: string): string {
  const meaning = meaningOf(id);
  return ALIKE.get(meaning) ?? meaning;
}
