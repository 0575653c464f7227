import type { RepoReader } from '../c/reader.js';
import { SYSCALL_NOTE, termsOf } from './expression.js';
import { foldersUpFrom, pathsIn } from '../c/folders.js';
import { holdsOnlyCredits } from './notice/left-over.js';
import { readNotice } from './notice/read-notice.js';
import { expressionOnLine } from './tag.js';
import { noticeContradicts } from './witnesses.js';

/** The licence files that are nearest to a folder. */
export interface LicenceFiles {
  readonly folder: string;
  readonly paths: readonly string[];
}

export interface Stated {
  readonly expression: string;
  /** It is the bare text of a GNU licence, which is the same for "only" and for "or later". */
  readonly isTextAlone: boolean;
}

const PLAIN_NAME = /^(?:COPYING|(?:UN)?LICEN[CS]E|EULA)(?:\.(?:txt|md|rst))?$/i;
const OTHER_NAME = /^(?:COPYING\d?|LICEN[CS]E)(?:[._-][\w.-]+)?$|^[\w.]+[-_.]LICEN[CS]E(?:\.txt|\.md)?$/i;
const SOURCE_NAME = /\.(?:[chS]|cpp|rs|sh|py|pl|js|html|ya?ml|json)$/;
const MOST_FILES = 4;
const LONGEST_FILE = 64 * 1024;
const TAG_LINES = 15;

const GNU_TITLE =
  /^[^\w\n]*GNU (LESSER |LIBRARY |AFFERO )?GENERAL PUBLIC LICENSE\W+Version (\d(?:\.\d)?)\b/im;
const OTHER_TITLES = [
  [/^[^\w\n]*Apache License\W+Version 2\.0/m, 'Apache-2.0'],
  [/^[^\w\n]*Mozilla Public License Version 2\.0/m, 'MPL-2.0'],
] as const;
/** The last words of those texts, with their appendices. */
const LAST_WORDS =
  /instead\s+of\s+this\s+License\.(?:\s+But\s+first,\s+please\s+read\s+\S+)?|all\s+there\s+is\s+to\s+it!|limitations\s+under\s+the\s+License\.|as\s+defined\s+by\s+the\s+Mozilla\s+Public\s+License,\s+v\.\s+2\.0\./;

/** In a kernel tree a name such as `drivers/net/LICENSE.SRC` marks the terms of a few drivers, not of the folder. */
export function nearestLicenceFiles(
  repository: RepoReader,
  folder: string,
  isKernelTree: boolean,
): LicenceFiles | undefined {
  const isLicenceFile = (name: string): boolean =>
    PLAIN_NAME.test(name) ||
    name === 'COPYRIGHT' ||
    (!isKernelTree && OTHER_NAME.test(name) && !SOURCE_NAME.test(name));
  return foldersUpFrom(repository, folder)
    .map(({ path, names }) => ({
      folder: path,
      paths: pathsIn({ path, names: names.filter(isLicenceFile) }),
    }))
    .find(({ paths }) => paths.length > 0);
}

/** What the files say, provided that each is understood and that they all say the same. */
export function statedIn(repository: RepoReader, { paths }: LicenceFiles): Stated | undefined {
  if (paths.length > MOST_FILES) return undefined;
  const [first, ...others] = repository
    .read(paths)
    .map((entry) =>
      entry?.kind === 'file' && entry.text.length <= LONGEST_FILE ? statedBy(entry.text) : undefined,
    );
  return others.every((other) => other?.expression === first?.expression) ? first : undefined;
}

function statedBy(text: string): Stated | undefined {
  const tagLine = text.split('\n', TAG_LINES).find(expressionOnLine) ?? '';
  const tagged = expressionOnLine(tagLine);
  // The kernel's COPYING carries the note for the sake of uapi; its other files go without.
  if (tagged === `GPL-2.0 WITH ${SYSCALL_NOTE}`) return { expression: 'GPL-2.0', isTextAlone: false };

  const { id, before, after } = aroundFullText(text.replace(tagLine, ''));
  // All of a licence file is about terms, but for a title.
  const titleEnd = /^\W*.*/.exec(before)?.[0].length ?? 0;
  const notice = readNotice(before, titleEnd);
  const isUnread = !notice && !holdsOnlyCredits(before.slice(titleEnd));
  if (notice?.kind === 'unrecognised' || isUnread || !holdsOnlyCredits(after)) return undefined;
  const expression = tagged ?? (notice?.kind === 'licenses' ? notice.ids.join(' OR ') : id);
  const ids = termsOf(expression ?? '')?.map((term) => term.id);
  if (expression === undefined || !ids || (notice && noticeContradicts(notice, ids))) return undefined;
  if (id !== undefined && !ids.some((each) => each.startsWith(id))) return undefined;
  return { expression, isTextAlone: tagged === undefined && expression === id && id.includes('GPL') };
}

/** A licence's full text speaks of other licences and of later versions, so it is not read as a notice. */
function aroundFullText(text: string): { id: string | undefined; before: string; after: string } {
  const gnu = GNU_TITLE.exec(text);
  const titles = [
    ...(gnu ? [{ start: gnu.index, id: gnuIdentifier(gnu[1], gnu[2] ?? '') }] : []),
    ...OTHER_TITLES.map(([title, id]) => ({ start: text.search(title), id })).filter(
      ({ start }) => start >= 0,
    ),
  ];
  const [title] = titles;
  if (!title || titles.length > 1) return { id: undefined, before: text, after: '' };
  const rest = text.slice(title.start);
  const last = LAST_WORDS.exec(rest) ?? /END OF TERMS AND CONDITIONS/.exec(rest);
  return {
    id: title.id,
    before: text.slice(0, title.start),
    after: last ? rest.slice(last.index + last[0].length) : '',
  };
}

function gnuIdentifier(qualifier: string | undefined, version: string): string {
  const family = qualifier === undefined ? 'GPL' : /^a/i.test(qualifier) ? 'AGPL' : 'LGPL';
  return `${family}-${version.includes('.') ? version : `${version}.0`}`;
}
