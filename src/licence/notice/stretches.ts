import type { Span } from '../../c/text.js';
import { BREAK, divided, phrasesOf, wordsOf, type Phrase } from './phrases.js';
import { ABOUT_TERMS } from './vocabulary.js';
import { wordings, type Wording } from './wordings.js';

export interface Known {
  readonly wording: Wording;
  readonly words: string;
}

/** A stretch of a text that is known wording from end to end, or else one phrase that is not. */
export interface Stretch extends Span {
  readonly opens: Phrase['opens'];
  readonly words: string;
  readonly known: readonly Known[];
}

/** Whether it is known wording with a bearing on the licence. */
export function statesTerms({ known }: Stretch): boolean {
  return known.some(({ wording: { role } }) => role !== 'numbering' && role !== 'reservation');
}

/** Divides a text into what is known and what is not. Known wording begins and ends with a phrase. */
export function stretchesOf(text: string): readonly Stretch[] {
  if (text !== last.text) {
    const sentences = divided(withoutProjectName(phrasesOf(text)), BREAK.sentence);
    last = { text, stretches: sentences.flatMap(stretchesInSentence) };
  }
  return last.stretches;
}

/** One file's head is read for its notice, and then for what else it says. */
let last: { text: string; stretches: readonly Stretch[] } = { text: '', stretches: [] };

/** After "This file is part of Foo", a sentence about Foo is one about this program. */
function withoutProjectName(phrases: readonly Phrase[]): readonly Phrase[] {
  const name = phrases
    .map(({ words }) => /^ this file is (?:a )?part of( .+)/.exec(words)?.[1])
    .find(Boolean);
  if (name === undefined) return phrases;
  return phrases.map((phrase) =>
    phrase.words.startsWith(`${name} is `)
      ? { ...phrase, words: phrase.words.replace(name, ' this program') }
      : phrase,
  );
}

function stretchesInSentence(phrases: readonly Phrase[]): Stretch[] {
  const words = wordsOf(phrases);
  const endingAt = new Map<number, Phrase>();
  let length = 0;
  for (const phrase of phrases) endingAt.set((length += phrase.words.length), phrase);

  const stretches: Stretch[] = [];
  let from = 0;
  for (const [end, phrase] of endingAt) {
    if (end <= from) continue;
    const known = knownFrom(words, from, endingAt) ?? [];
    const matched = wordsOf(known) || phrase.words;
    from += matched.length;
    stretches.push({ ...phrase, end: endingAt.get(from)?.end ?? phrase.end, words: matched, known });
  }
  return stretches;
}

/** One wording after another, the longest each time, until one ends where a phrase does. */
function knownFrom(words: string, from: number, ends: ReadonlyMap<number, Phrase>): Known[] | undefined {
  const known: Known[] = [];
  let at = from;
  do {
    let longest: Known | undefined;
    for (const wording of wordings()) {
      wording.pattern.lastIndex = at;
      const match = wording.pattern.exec(words);
      if (!match || match[0].length <= (longest?.words.length ?? 0)) continue;
      if (!match.slice(1).some((name: string | undefined) => ABOUT_TERMS.test(name ?? '')))
        longest = { wording, words: match[0] };
    }
    if (!longest) return undefined;
    known.push(longest);
    at += longest.words.length;
  } while (!ends.has(at));
  // A number that ends a sentence numbers nothing: "version 2, 3".
  return known.length > 1 && known.at(-1)?.wording.role === 'numbering' ? undefined : known;
}
