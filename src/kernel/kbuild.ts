/** What the Makefiles and Kbuild files above a source say of it. They are read as lists, and never run. */

import { groupBy } from '../c/group-by.js';
import { MAKEFILES } from '../c/include-paths.js';
import { captures } from '../c/lexical.js';
import { MAX_INCLUDE_DEPTH } from '../c/limits.js';
import { oncePerPair } from '../c/once.js';
import { folderOf, pathsAbove, pathWithin } from '../c/paths.js';
import type { RepoReader } from '../c/reader.js';
import { MAX_NEIGHBOURS, readSources } from '../c/source-cache.js';
import { SourceFile } from '../c/source-file.js';

interface Makefile {
  /** The sources and objects that go into the kernel, as patterns for a path without its extension. */
  readonly kernel: readonly RegExp[];
  /** Those that are built in any other way. */
  readonly other: readonly RegExp[];
  /** Of those, the ones that a rule gives to the compiler itself. */
  readonly byHand: readonly RegExp[];
  /** Its `-D` options, as a header. */
  readonly defines: SourceFile;
  /** The sources that it names in full. */
  readonly sources: readonly string[];
  /** Headers that `-include` puts before every source. */
  readonly forced: readonly string[];
}

type Builder = 'kernel' | 'other' | 'byHand';

const RULE = /^[^\t\n=:]+:[^=\n]*\n(?:\t.*(?:\n|$))+/gm;
const COMPILES = /^\t@?(?:\$[({]\w*CC[)}]|[\w-]*g?cc|clang)\s/m;
const ASSIGNMENT = /^[ \t]*(?:(?:export|override)[ \t]+)?([^\s:+?=#]+)[ \t]*[:+?]?=(.*)/;
const OBJECT_LIST = /^(.+)-(?:y|m|objs|\$[({].*)$/;
const HERE = /\$[({](?:src|obj|M|PWD|CURDIR|srctree)[)}]\/?/g;
const MAX_WORD_LENGTH = 200;

/** Who builds a source, as far as the makefiles tell. */
export function buildersOf(path: string, repository: RepoReader): Record<Builder, boolean> {
  const stem = path.replace(/\.\w+$/, '');
  const makefiles = makefilesAbove(path, repository);
  const names = (side: Builder): boolean =>
    makefiles.some((makefile) => makefile[side].some((pattern) => pattern.test(stem)));
  return { kernel: names('kernel'), other: names('other'), byHand: names('byHand') };
}

/** What the compiler reads before a source: the `-D` options, and the headers that `-include` names. */
export function preludeOf(path: string, repository: RepoReader): SourceFile[] {
  return makefilesAbove(path, repository).flatMap(({ defines, forced }) => [
    defines,
    ...readSources(repository, forced),
  ]);
}

/** The other sources of the nearest makefile that builds this one, as far as it names them. */
export function sourcesBuiltWith(path: string, repository: RepoReader): SourceFile[] {
  const stem = path.replace(/\.\w+$/, '');
  const makefile = makefilesAbove(path, repository).find(({ kernel }) =>
    kernel.some((pattern) => pattern.test(stem)),
  );
  const others = makefile?.sources.filter((source) => source !== path) ?? [];
  return readSources(repository, others.slice(0, MAX_NEIGHBOURS));
}

/** Each under a condition that is not known, since a makefile has conditions of its own. */
function asHeader(path: string, text: string): SourceFile {
  const options = Array.from(
    text.matchAll(/[ \t=]-D[ \t]*(\w+)(?:=([\w+*/<>()-]+))?/g),
    ([, name, value = '1']) => `#define ${name} ${value}\n`,
  );
  return new SourceFile(path, `#if OPTION_OF_THE_BUILD\n${options.join('')}#endif\n`);
}

export function isKbuild({ text }: SourceFile): boolean {
  return /^[ \t]*(?:obj|lib)-/m.test(text);
}

function makefilesAbove(path: string, repository: RepoReader): Makefile[] {
  return readSources(repository, pathsAbove(path, MAKEFILES))
    .filter(isKbuild)
    .map((file) => makefileOf(file, repository));
}

const makefileOf = oncePerPair((file: SourceFile, repository: RepoReader): Makefile => {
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
  const valuesOf = (isKernel: boolean): string[] =>
    lines.filter(({ name = '' }) => listed.has(name) === isKernel).map(({ value }) => value);
  const compiled = text.match(RULE)?.filter((rule) => COMPILES.test(rule)) ?? [];
  const inCompiled = captures(compiled.join(), /\$[({]([\w-]+)/g);
  const patternsIn = (values: readonly string[]): RegExp[] =>
    values.flatMap((value) => sourcePatterns(value, folder));
  return {
    kernel: patternsIn(valuesOf(true)),
    other: patternsIn(valuesOf(false)),
    byHand: patternsIn([
      ...compiled,
      ...lines.flatMap(({ name = '', value }) => (inCompiled.has(name) ? value : [])),
    ]),
    defines: asHeader(file.path, text),
    sources: [...captures(valuesOf(true).join(' '), /(?<!\S)([\w./-]+)\.[co](?!\S)/g)].flatMap(
      (stem) => pathWithin(folder, `${stem}.c`) ?? [],
    ),
    forced: pathsAfter(/[ \t=]-include[ \t]+(\S+\.h)/g, text),
  };
});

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
