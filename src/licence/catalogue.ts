import type { RepoReader } from '../c/reader.js';
import { meaningOf, spellingsOf } from './expression.js';
import { listedExceptions, listedLicenses } from './spdx-list.js';

/** The identifiers that a tag may use. Keys are in upper case, since case does not matter in SPDX. */
export interface Catalogue {
  /**
   * `declared`: a `LICENSES/` folder in the kernel's format. `folder`: one whose files are named after
   * their licences. `list`: the SPDX License List.
   */
  readonly source: 'declared' | 'folder' | 'list';
  readonly licenses: ReadonlyMap<string, string>;
  readonly exceptions: ReadonlyMap<string, Exception>;
}

export interface Exception {
  readonly id: string;
  /** The licences that it may be joined to, in upper case; undefined for any. */
  readonly licenses: ReadonlySet<string> | undefined;
}

const FOLDER = 'LICENSES';

let spdxList: Catalogue | undefined;

export function listCatalogue(): Catalogue {
  return (spdxList ??= {
    source: 'list',
    licenses: byUpperCase(listedLicenses().flatMap((id) => [id, ...spellingsOf(id)])),
    exceptions: new Map(listedExceptions().map((id) => [id.toUpperCase(), { id, licenses: undefined }])),
  });
}

/**
 * The repository's `LICENSES/` folder; undefined where it has none that names a licence.
 * With `wanted`, only the files named after those identifiers are read, which saves requests.
 */
export function folderCatalogue(repository: RepoReader, wanted?: readonly string[]): Catalogue | undefined {
  const paths = licenseFiles(repository).filter(
    (path) => wanted?.some((id) => meaningOf(id).startsWith(stemOf(path))) ?? true,
  );
  if (paths.length === 0) return undefined;

  const licenses: string[] = [];
  const exceptions = new Map<string, Exception>();
  let source: Catalogue['source'] = 'folder';
  for (const [index, entry] of repository.read(paths).entries()) {
    if (entry?.kind !== 'file') continue;
    const declared = fieldsOf(entry.text, 'Valid-License-Identifier').filter((id) => !id.includes(' '));
    const [exception] = fieldsOf(entry.text, 'SPDX-Exception-Identifier');
    if (exception !== undefined) {
      const partners = fieldsOf(entry.text, 'SPDX-Licenses').flatMap((list) => list.split(/\s*,\s*/));
      const allowed =
        partners.length > 0 ? new Set(byUpperCase(withGpl2Spellings(partners)).keys()) : undefined;
      exceptions.set(exception.toUpperCase(), { id: exception, licenses: allowed });
    } else if (declared.length > 0) {
      licenses.push(...withGpl2Spellings(declared));
      source = 'declared';
    } else {
      const name = nameOf(paths[index] ?? '');
      const listedException = listCatalogue().exceptions.get(name.toUpperCase());
      if (listedException) exceptions.set(name.toUpperCase(), listedException);
      else licenses.push(...identifiersForFile(name));
    }
  }
  return licenses.length > 0 ? { source, licenses: byUpperCase(licenses), exceptions } : undefined;
}

/** The files in the folder and in its subfolders. */
function licenseFiles(repository: RepoReader): string[] {
  const [top] = repository.read([FOLDER]);
  if (top?.kind !== 'folder') return [];
  const children = top.names.map((name) => `${FOLDER}/${name}`);
  const mayBeFolders = children.filter((path) => !path.includes('.'));
  const entries = mayBeFolders.length > 0 ? repository.read(mayBeFolders) : [];
  return children.flatMap((path) => {
    const entry = entries[mayBeFolders.indexOf(path)];
    return entry?.kind === 'folder' ? entry.names.map((name) => `${path}/${name}`) : [path];
  });
}

/** A licence's text is the same for "only" and "or later", so a file named `GPL-2.0` stands for both. */
function identifiersForFile(name: string): string[] {
  if (name.startsWith('LicenseRef-')) return [name];
  const id = listCatalogue().licenses.get(name.toUpperCase());
  if (id === undefined) return [];
  return /GPL-\d\.\d$/.test(id) ? [...spellingsOf(id), ...spellingsOf(`${id}+`)] : spellingsOf(id);
}

/** Trees from before the `-only` spelling declare `GPL-2.0` alone. Both are right everywhere. */
function withGpl2Spellings(ids: readonly string[]): string[] {
  return ids.flatMap((id) => (id.startsWith('GPL-2.0') ? [id, ...spellingsOf(id)] : [id]));
}

function fieldsOf(text: string, field: string): string[] {
  return [...text.matchAll(new RegExp(`^${field}:(.*)`, 'gm'))].map((match) => (match[1] ?? '').trim());
}

function nameOf(path: string): string {
  return path.slice(path.lastIndexOf('/') + 1).replace(/\.(?:txt|md)$/, '');
}

function stemOf(path: string): string {
  return nameOf(path).toUpperCase().replace(/\+$/, '');
}

function byUpperCase(ids: readonly string[]): Map<string, string> {
  return new Map(ids.map((id) => [id.toUpperCase(), id]));
}
