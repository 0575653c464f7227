/** Uses of a struct in which a macro supplies the keyword, or pastes the tag together. */
import { passingOf } from '../../c/enclosing-code.js';
import { once } from '../../c/once.js';
import type { Macro, SourceFile } from '../../c/source-file.js';
import { looksLikeConstant } from '../../c/vocabulary.js';
import { placesOf } from '../../c/word-index.js';
import { isHarmless, type MacroFinder } from './measuring-macros.js';
import type { Use } from './struct-use.js';
import type { Mentions } from './type-mentions.js';

const PASTED_TAG = /\b(?:struct|union)\s+(\w+(?:\s*##\s*\w+)+)/g;

interface PastedTag {
  readonly use: Use;
  readonly prefix: string;
  readonly suffix: string;
}

export function usesSpeltByMacros({ sight, typeNames }: Mentions, findMacros: MacroFinder): Use[] {
  return sight.files.flatMap((file) =>
    [...typeNames].flatMap((name) => [
      ...passedBare(file, name, findMacros),
      ...pastedTags(file)
        .filter(({ prefix, suffix }) => name.startsWith(prefix) && name.endsWith(suffix))
        .map(({ use }) => use),
    ]),
  );
}

/** `KMEM_CACHE(tag, 0)`. A variable may be spelt like the tag, so a function does not count. */
function passedBare(file: SourceFile, name: string, findMacros: MacroFinder): Use[] {
  return placesOf(file, name).flatMap((start): Use[] => {
    const passing = passingOf(file.code, { start, end: start + name.length });
    if (!passing || isHarmless(passing.callee)) return [];
    const { callee, index } = passing;
    const makesTag = ({ file: { code }, body, parameters }: Macro): boolean =>
      new RegExp(`\\b(?:struct|union)\\s+${parameters?.[index] ?? '$^'}\\b`).test(
        code.slice(body.start, body.end),
      );
    const isType = looksLikeConstant(callee) || findMacros(callee).some(makesTag);
    return isType ? [{ kind: 'opaque', file, start: passing.start, end: passing.end }] : [];
  });
}

const pastedTags = once((file: SourceFile): PastedTag[] =>
  Array.from(file.text.includes('##') ? file.code.matchAll(PASTED_TAG) : [], (match) => {
    const parameters = file.macroAt(match.index)?.parameters ?? [];
    const parts = (match[1] ?? '').split(/\s*##\s*/).map((part) => (parameters.includes(part) ? '' : part));
    const use: Use = { kind: 'opaque', file, start: match.index, end: match.index + match[0].length };
    return { use, prefix: parts[0] ?? '', suffix: parts.at(-1) ?? '' };
  }),
);
