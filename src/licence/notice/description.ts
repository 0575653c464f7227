// No list of words can know all terms. So a sentence at the top of a file has to show that it is about the code.

import { allComments, headComments } from '../../c/comments.js';
import type { SourceText } from '../../c/text.js';
import type { FileKind } from '../file-kind.js';
import { firstInclude, headProse, isAboveDefinition } from './head.js';
import { BREAK, divided, wordsOf } from './phrases.js';
import { statesTerms, stretchesOf, type Stretch } from './stretches.js';
import { ABOUT_CODE, CREDIT, MAY_QUALIFY } from './vocabulary.js';

/** In phrases. A longer paragraph may come to the code after its first sentence. */
const LONGEST_ASIDE = 2;
/** In characters. A longer file is as a rule a generated table, which repeats its words. */
const SAMPLE_OF_CODE = 128 * 1024;
const NAME = /^\p{Lu}\p{Ll}*(?:[ .,'-]+\p{Lu}\p{Ll}*)+$/u;
const FILLER =
  /^(?:the|and|for|not|all|any|are|has|use|can|may|this|that|with|from|only|also|file|else|include|linux|license|gpl|version)$/;

/**
 * The offset of the first paragraph that follows the file's terms, or stands in their place, and is not a credit, the
 * title or a description. In a later comment that has described the code, or may be a definition's, it also has to
 * sound like terms.
 */
export function firstUnexplained(file: SourceText, kind: FileKind): number | undefined {
  const { text } = file;
  const head = [...headComments(text, kind)];
  const includes = firstInclude(text, head);
  const stretches = stretchesOf(headProse(text, kind));
  const terms = stretches.find(statesTerms);
  const from = terms?.end ?? endOfTitle(stretches);
  let names: Set<string> | undefined;
  const describes = (words: string): boolean =>
    ABOUT_CODE.test(words) || stemsOf(words).some((stem) => (names ??= namesIn(file, kind)).has(stem));

  for (const comment of divided(stretches, BREAK.comment)) {
    const start = comment[0]?.start ?? 0;
    const isHeader = comment[0] === stretches[0] || comment.some(statesTerms);
    let needsProof = isHeader || (start < includes && !isAboveDefinition(text, head, start));
    for (const paragraph of divided(comment, BREAK.paragraph)) {
      const unknown = paragraph.filter(
        (stretch, at) =>
          stretch.start >= from && stretch.known.length === 0 && !isCreditOrLabel(text, stretch, at > 0),
      );
      // Once a sentence has shown that it describes, the rest of its paragraph goes on from there.
      const [opening = []] = divided(unknown, BREAK.sentence);
      const offset = opening[0]?.start;
      if (offset === undefined) continue;
      if (describes(wordsOf(unknown.length > LONGEST_ASIDE ? unknown : opening))) needsProof = isHeader;
      else if (needsProof || MAY_QUALIFY.test(wordsOf(opening))) return offset;
    }
  }
  return undefined;
}

/** The first sentence, as far as any credit in it. */
function endOfTitle(stretches: readonly Stretch[]): number {
  const [sentence = []] = divided(stretches, BREAK.sentence);
  return sentence.find(({ words }) => CREDIT.test(words))?.start ?? sentence.at(-1)?.end ?? 0;
}

function isCreditOrLabel(text: string, { words, start, end }: Stretch, mayBeName: boolean): boolean {
  const written = text.slice(start, end);
  const isLabel = /^\w+$/.test(written) && (text[end] === ':' || /[\\@]/.test(text.charAt(start - 1)));
  return CREDIT.test(words) || (mayBeName && NAME.test(written)) || isLabel;
}

/** The words that the file's path and code are made of. */
function namesIn({ path, text: whole }: SourceText, { language }: FileKind): Set<string> {
  const text = whole.slice(0, SAMPLE_OF_CODE);
  const comments = allComments(text, language);
  const code = [...comments, { start: text.length }].map(({ start }, at) =>
    text.slice(comments[at - 1]?.end ?? 0, start),
  );
  return new Set(stemsOf(`${path} ${code.join(' ')}`));
}

function stemsOf(text: string): string[] {
  return [...new Set(text.toLowerCase().match(/[a-z]{3,}|\d{3,}/g))]
    .filter((word) => !FILLER.test(word))
    .map((word) => word.replace(/(?<=...)(?:s|ed|ing)$/, ''));
}
