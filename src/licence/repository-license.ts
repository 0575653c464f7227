import { once } from '../c/once.js';
import type { RepoReader } from '../c/reader.js';
import { SYSCALL_NOTE } from './expression.js';
import { readNotice } from './notice.js';
import { expressionOnLine } from './tag.js';

export interface RepositoryLicense {
  readonly expression: string;
  /** The file that says so. */
  readonly path: string;
}

const LICENSE_FILE = /^(?:COPYING|LICEN[CS]E)(?:[.-][\w.-]+)?$/i;
const MOST_LICENSE_FILES = 4;
const HEAD_LINES = 15;
const GNU_TITLE = /^\W*GNU (LESSER |LIBRARY |AFFERO )?GENERAL PUBLIC LICENSE\W+Version (\d(?:\.\d)?)\b/im;
const OTHER_TITLES: readonly (readonly [RegExp, string])[] = [
  [/^\W*Apache License\W+Version 2\.0/, 'Apache-2.0'],
  [/^\W*Mozilla Public License Version 2\.0/, 'MPL-2.0'],
];
const KERNEL_MAKEFILE = /^VERSION *=.*\r?\nPATCHLEVEL *=.*\r?\nSUBLEVEL *=/m;

/** What the top-level licence files say, provided that they all say the same. */
export const repositoryLicense = once(readRepositoryLicense);

function readRepositoryLicense(repository: RepoReader): RepositoryLicense | undefined {
  const [root] = repository.read(['']);
  const names = root?.kind === 'folder' ? root.names : [];
  const paths = names.filter((name) => LICENSE_FILE.test(name));
  if (paths.length === 0) return names.includes('Makefile') ? kernelLicense(repository) : undefined;
  if (paths.length > MOST_LICENSE_FILES) return undefined;

  const readings = repository
    .read(paths)
    .flatMap((entry, at) =>
      entry?.kind === 'file' ? [{ path: paths[at] ?? '', expression: licenseIn(entry.text) }] : [],
    );
  const [first] = readings;
  if (first?.expression === undefined || readings.some((other) => other.expression !== first.expression))
    return undefined;
  return { path: first.path, expression: first.expression };
}

function kernelLicense(repository: RepoReader): RepositoryLicense | undefined {
  const [makefile] = repository.read(['Makefile']);
  const isKernel = makefile?.kind === 'file' && KERNEL_MAKEFILE.test(makefile.text);
  return isKernel ? { path: 'Makefile', expression: 'GPL-2.0' } : undefined;
}

function licenseIn(text: string): string | undefined {
  const tagged = text.split('\n', HEAD_LINES).map(expressionOnLine).find(Boolean);
  // The kernel's COPYING carries the note for the sake of uapi; its other files go without.
  if (tagged !== undefined) return tagged.replace(` WITH ${SYSCALL_NOTE}`, '');

  // A licence's full text speaks of other licences and of later versions, so only what precedes it is a notice.
  const title = GNU_TITLE.exec(text);
  const preamble = title ? text.slice(0, title.index) : text;
  const titled = OTHER_TITLES.find(([pattern]) => pattern.test(text))?.[1];
  if (titled !== undefined) return titled;
  const reading = readNotice(preamble);
  if (reading.kind === 'licenses')
    return title && !reading.ids.some((id) => id.includes('GPL')) ? undefined : reading.ids.join(' OR ');
  if (!title || /\b(?:dual|BSD|MIT)\b/i.test(preamble)) return undefined;

  const [, qualifier, version = ''] = title;
  const family = qualifier === undefined ? 'GPL' : /^a/i.test(qualifier) ? 'AGPL' : 'LGPL';
  return `${family}-${version.includes('.') ? version : `${version}.0`}`;
}
