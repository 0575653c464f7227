/** What the Makefiles and Kbuild files above a source say of it. They are read as lists, and never run. */

import { groupBy } from '../c/group-by.js';
import { MAKEFILES } from '../c/include-paths.js';
import { captures } from '../c/lexical.js';
import { MAX_INCLUDE_DEPTH } from '../c/limits.js';
import { once } from '../c/once.js';
import { folderOf, pathsAbove, pathWithin } from '../c/paths.js';
import type { RepoReader } from '../c/reader.js';
import { readSources } from '../c/source-cache.js';
import type { SourceFile } from '../c/source-file.js';

interface Makefile {
  /** The sources and objects that go into the kernel, as patterns for a path without its extension. */
  readonly kernel: readonly RegExp[];
  /** Those that are built in any other way. */
  readonly other: readonly RegExp[];
  /** Headers that `-include` puts before every source. */
  readonly forced: readonly string[];
}

const ASSIGNMENT = /^[ \t]*(?:(?:export|override)[ \t]+)?([^\s:+?=#]+)[ \t]*[:+?]?=(.*)/;
const OBJECT_LIST = /^(.+)-(?:y|m|objs|\$[({].*)$/;
const HERE = /\$[({](?:src|obj|M|PWD|CURDIR|srctree)[)}]\/?/g;
const MAX_WORD_LENGTH = 200;

/** Who builds a source, as far as the makefiles tell. */
export function buildersOf(path: string, repository: RepoReader): { kernel: boolean; other: boolean } {
  const stem = path.replace(/\.\w+$/, '');
  const makefiles = makefilesAbove(path, repository);
  const names = (side: 'kernel' | 'other'): boolean =>
    makefiles.some((makefile) => makefile[side].some((pattern) => pattern.test(stem)));
  return { kernel: names('kernel'), other: names('other') };
}

export function forcedIncludes(path: string, repository: RepoReader): string[] {
  return makefilesAbove(path, repository).flatMap(({ forced }) => forced);
}

function makefilesAbove(path: string, repository: RepoReader): Makefile[] {
  const files = readSources(repository, pathsAbove(path, MAKEFILES));
  return files
    .filter(({ text }) => /^[ \t]*(?:obj|lib)-/m.test(text))
    .map((file) => makefileOf(file)(repository));
}

const makefileOf = once((file: SourceFile) =>
  once((repository: RepoReader): Makefile => {
    const folder = folderOf(file.path);
    const pathsAfter = (keyword: RegExp, text: string): string[] =>
      [...captures(text, keyword)]
        .flatMap((word) => pathWithin(folder, word.replace(/^\$[({]\w+[)}]\//, '')) ?? [])
        .filter((one) => !one.includes('$'));
    const files = [file];
    for (let level = [file], depth = 0; level.length > 0 && depth < MAX_INCLUDE_DEPTH; depth++) {
      const paths = new Set(level.flatMap((one) => pathsAfter(/^[ \t]*[-s]?include[ \t]+(\S+)/gm, one.text)));
      level = readSources(
        repository,
        [...paths].filter((path) => !files.some((known) => known.path === path)),
      );
      files.push(...level);
    }
    const text = files.map((one) => one.text.replace(/\\\r?\n/g, ' ').replace(/#.*/g, '')).join('\n');
    const lines = text
      .split('\n')
      .map((line) => ({ name: ASSIGNMENT.exec(line)?.[1], value: ASSIGNMENT.exec(line)?.[2] ?? line }));
    const listed = kernelVariables(lines);
    const patternsOf = (isKernel: boolean): RegExp[] =>
      lines
        .filter(({ name = '' }) => listed.has(name) === isKernel)
        .flatMap(({ value }) => sourcePatterns(value, folder));
    return {
      kernel: patternsOf(true),
      other: patternsOf(false),
      forced: pathsAfter(/[ \t=]-include[ \t]+(\S+\.h)/g, text),
    };
  }),
);

/** The variables that list a module's objects, and those that they are made of. */
function kernelVariables(lines: readonly { name: string | undefined; value: string }[]): Set<string> {
  const values = groupBy(lines, ({ name = '' }) => name);
  const programs = lines.flatMap(({ name = '', value }) =>
    /^(?:host|user)progs/.test(name) ? value.split(/\s+/) : [],
  );
  const listed = new Set(
    [...values.keys()].filter((name) => {
      const owner = OBJECT_LIST.exec(name)?.[1];
      return (
        owner !== undefined && !programs.includes(owner) && !/progs|flags|clean|always|extra/.test(owner)
      );
    }),
  );
  for (const name of listed) {
    for (const { value } of values.get(name) ?? [])
      for (const used of captures(value, /\$[({]([\w-]+)/g)) listed.add(used);
  }
  return listed;
}

function sourcePatterns(value: string, folder: string): RegExp[] {
  const words =
    value
      .replace(HERE, '')
      .replace(/\$[({]\w+[)}]/g, '*')
      .match(/[\w*./-]+\.[co]\b/g) ?? [];
  const prefix = value.includes('addprefix') ? '*' : '';
  return words.flatMap((word) => {
    const path = pathWithin(folder, prefix + word.slice(0, -2));
    // `$(NAME).o` could be anything, but `$(wildcard *.c)` is meant to be.
    const isVague = /(?:^|\/)\*\.\w$/.test(word) && !value.includes('wildcard');
    if (path === undefined || isVague || word.length > MAX_WORD_LENGTH || path.split('*').length > 5)
      return [];
    const source = path
      .replaceAll('.', '\\.')
      .replace(/[()[\]{}+?^$|]/g, '\\$&')
      .replace(/\*+\//g, '(?:.+/)?')
      .replace(/\*+/g, prefix ? '.*' : '[^/]*');
    return [new RegExp(`^${source}$`)];
  });
}
