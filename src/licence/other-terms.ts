// Signs that a file's place has terms of its own, though no licence file there states them.

import { folderOf } from '../c/paths.js';
import { code } from '../c/quoting.js';
import type { RepoReader } from '../c/reader.js';
import { SourceText } from '../c/text.js';
import { meaningOfExpression, termsOf } from './expression.js';
import { kindByName } from './file-kind.js';
import { foldersUpFrom, pathsIn, type Folder } from '../c/folders.js';
import { contradicts, moduleLicense } from './module-license.js';
import { inLanguage, readSources, sampleAround, type Neighbour } from './neighbours.js';
import { headNotice } from './notice/file-notice.js';
import { readNotice, type Notice } from './notice/read-notice.js';
import { noticeContradicts } from './witnesses.js';

const LEGAL_NAME = /(?<![a-z])(?:licen[cs]|legal|terms|copy(?:right|ing)|notice|eula|patents)[^/]*$/i;
const README = /(?:^|\/)readme[^/]*$/i;
const LONGEST_README = 16 * 1024;

/**
 * What speaks against giving the file at `path` a licence that comes from the folder `top`, as a clause for a message.
 * Tags in a folder show that its papers do not stand in the way, so the search ends at the first folder with any.
 */
export function otherTerms(
  repository: RepoReader,
  path: string,
  top: string,
  expression: string,
): string | undefined {
  const ids = termsOf(expression)?.map(({ id }) => id) ?? [];
  const folders = foldersUpFrom(repository, folderOf(path)).filter((each) => each.path.length >= top.length);
  const below = folders.filter((each) => each.path !== top);
  const sourcesIn = (folder: string): Neighbour[] =>
    sampleAround(repository, { path: `${folder}/`, top: folder, likenesses: [inLanguage('c')] }).filter(
      ({ file }) => file.path !== path,
    );
  const isUntagged = (folder: string): boolean =>
    below.every((each) => each.path.length < folder.length || !sourcesIn(each.path).some(({ tag }) => tag));

  const stem = (each: string): string => each.replace(/\.\w+$/, '');
  const beside = [
    ...readSources(
      repository,
      folders
        .slice(0, 1)
        .flatMap(pathsIn)
        .filter((each) => each !== path && kindByName(each) && stem(each) === stem(path)),
    ),
    ...(below.length > 0 && isUntagged(folderOf(path)) ? sourcesIn(folderOf(path)) : []),
  ];
  const source =
    beside.find((each) => !each.tag && speaksAgainst(each, ids))?.file.path ??
    below.flatMap((each) => papersIn(repository, each, ids)).find((paper) => isUntagged(folderOf(paper))) ??
    reuseRival(repository, folders, expression);
  return source && `${code(source)} may state other terms`;
}

/** The README of a folder that offers later versions of the GPL. */
export function offerOfLater(repository: RepoReader, folder: string): string | undefined {
  const readmes = foldersUpFrom(repository, folder).slice(0, 1).flatMap(pathsIn).filter(isReadme);
  return firstThat(repository, readmes, (text) =>
    /(?:GPL|General\s+Public)[^]{0,200}?\b(?:later|newer)\b|GPL\W?v?[\d.]+\+/i.test(text),
  );
}

function speaksAgainst({ file, kind, entry }: Neighbour, ids: readonly string[]): boolean {
  const module = moduleLicense(new SourceText(file.path, entry.text), kind);
  return differs(headNotice(file, kind), ids) || (module !== undefined && contradicts(module, ids));
}

function differs(notice: Notice | undefined, ids: readonly string[]): boolean {
  if (!notice) return false;
  return notice.kind === 'unrecognised' || notice.kind === 'no-grant' || noticeContradicts(notice, ids);
}

function papersIn(repository: RepoReader, folder: Folder, ids: readonly string[]): string[] {
  const paths = pathsIn(folder);
  const paper =
    paths.find((path) => LEGAL_NAME.test(path) && !kindByName(path)) ??
    firstThat(repository, paths.filter(isReadme), (text) =>
      differs(readNotice(text.slice(0, LONGEST_README)), ids),
    );
  return paper === undefined ? [] : [paper];
}

/** REUSE assigns licences to paths from outside the files. Which paths is not read. */
function reuseRival(
  repository: RepoReader,
  folders: readonly Folder[],
  expression: string,
): string | undefined {
  const paths = folders.flatMap(pathsIn).flatMap((path) => {
    if (path === '.reuse') return ['.reuse/dep5'];
    return /(?:^|\/)REUSE\.toml$/.test(path) ? [path] : [];
  });
  return firstThat(repository, paths, (text) =>
    [...text.matchAll(/^(?:SPDX-License-Identifier *=|License:)[ "']*([^"'\r\n]*)/gm)].some(
      ([, named = '']) => meaningOfExpression(named) !== meaningOfExpression(expression),
    ),
  );
}

function isReadme(path: string): boolean {
  return README.test(path);
}

function firstThat(
  repository: RepoReader,
  paths: readonly string[],
  holds: (text: string) => boolean,
): string | undefined {
  const entries = paths.length > 0 ? repository.read(paths) : [];
  return paths[entries.findIndex((entry) => entry?.kind === 'file' && holds(entry.text))];
}
