/** What the repository's own macros bring into code that does not spell it out. */
import { wordsIn } from '../../c/lexical.js';
import { once, oncePerName, remembered } from '../../c/once.js';
import type { Macro } from '../../c/source-file.js';
import type { Span } from '../../c/text.js';
import { placesOf } from '../../c/word-index.js';
import { ownHeadersOf } from '../../kernel/own-headers.js';
import type { FileContext } from '../context.js';

export function ownMacros({ file, kernels }: FileContext, name: string): Macro[] {
  return ownHeadersOf(file, kernels).macros(name);
}

/** Every definition of the name, and of each macro that those use in turn. */
export const macrosBehind = oncePerName((context: FileContext, name): Macro[] => {
  const reached = new Set(ownMacros(context, name));
  for (const macro of reached) {
    for (const word of freeWordsOf(macro)) ownMacros(context, word).forEach((inner) => reached.add(inner));
  }
  return [...reached];
});

/** The words within the span that are macros whose expansion names the variable, or may paste its name together. */
export function macrosThatName(name: string, span: Span, context: FileContext): Span[] {
  const pastes = ({ file, body }: Macro): boolean =>
    (file.codeOf(body).match(/\w+(?:\s*##\s*\w+)+/g) ?? []).some((pasted) => {
      const parameters = file.macroAt(body.start)?.parameters ?? [];
      const parts = wordsIn(pasted).map((part) => (parameters.includes(part) ? '\\w*' : part));
      return new RegExp(`^${parts.join('')}$`).test(name);
    });
  const names = (macro: Macro): boolean => freeWordsOf(macro).includes(name) || pastes(macro);
  const macros = remembered(macrosUsed(context), `${span.start} ${span.end}`, () =>
    [...new Set(context.file.codeOf(span).match(/\b[A-Za-z_]\w*/g))].filter(
      (word) => ownMacros(context, word).length > 0,
    ),
  );
  return macros
    .filter((word) => word !== name && macrosBehind(context, word).some(names))
    .flatMap((word) =>
      placesOf(context.file, word, span).map((start) => ({ start, end: start + word.length })),
    )
    .sort((one, other) => one.start - other.start);
}

const macrosUsed = once<FileContext, Map<string, string[]>>(() => new Map());

export const freeWordsOf = once(({ file, body, parameters }: Macro): readonly string[] => {
  const withoutMembers = file.codeOf(body).replace(/(?:\.|->)\s*\w+/g, ' ');
  return wordsIn(withoutMembers).filter((word) => !parameters?.includes(word));
});
