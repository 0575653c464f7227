import { BREAK, divided, phrasesOf, wordsOf } from './phrases.js';
import { statesTerms, type Stretch } from './stretches.js';
import {
  ABOUT_A_PIECE,
  ABOUT_ANOTHER_THING,
  ABOUT_ORIGIN,
  ABOUT_TERMS,
  CREDIT,
  MAY_QUALIFY,
  QUALIFIES,
  RESERVATION,
  UNFINISHED,
} from './vocabulary.js';

/** The first stretch that is about terms and is not accounted for, or whose terms may not be the file's. */
export function firstLeftOver(
  text: string,
  stretches: readonly Stretch[],
  strictFrom: number,
): Stretch | undefined {
  for (const comment of divided(stretches, BREAK.comment)) {
    const leftOver =
      strayAmongTerms(comment, strictFrom) ?? unknownTerms(comment) ?? ofSomethingElse(text, comment);
    if (leftOver) return leftOver;
  }
  const lastGrant = stretches.findLastIndex(grants);
  const before = divided(stretches.slice(0, Math.max(0, lastGrant)), BREAK.sentence);
  return before.find((sentence) => ABOUT_A_PIECE.test(unknownWords(sentence)))?.[0];
}

export function holdsOnlyCredits(text: string): boolean {
  return phrasesOf(text).every(({ words }) => CREDIT.test(words));
}

/** From the first known wording to the end of the last one's paragraph, all is about terms, whatever its words. */
function strayAmongTerms(comment: readonly Stretch[], strictFrom: number): Stretch | undefined {
  const first = comment.find(statesTerms);
  const last = comment.findLast(statesTerms);
  if (!first || !last) return undefined;
  const after = comment.find(({ start, opens }) => start > last.start && opens >= BREAK.paragraph);
  const isWithin = ({ start }: Stretch): boolean =>
    start >= strictFrom || (start > first.start && start < (after?.start ?? Infinity));
  const isUnknown = (stretch: Stretch): boolean =>
    stretch.known.length === 0 ||
    (stretch.start > last.start && stretch.known[0]?.wording.role === 'numbering');
  const stray = comment.find(
    (stretch) => isWithin(stretch) && isUnknown(stretch) && !CREDIT.test(stretch.words),
  );
  const [next = []] = after ? divided(comment.slice(comment.indexOf(after)), BREAK.sentence) : [];
  return (
    stray ??
    ([MAY_QUALIFY, ABOUT_A_PIECE].some((words) => words.test(unknownWords(next))) ? after : undefined)
  );
}

/** Elsewhere a sentence is about terms if its words are. */
function unknownTerms(comment: readonly Stretch[]): Stretch | undefined {
  const start = comment.find(statesTerms)?.start ?? Infinity;
  for (const sentence of divided(comment, BREAK.sentence)) {
    const unknown = sentence.filter((stretch) => !statesTerms(stretch));
    if (ABOUT_TERMS.test(unknownWords(unknown)))
      return unknown.find((stretch) => ABOUT_TERMS.test(unknownWords([stretch]))) ?? unknown[0];
    const later = unknown.filter((stretch) => stretch.start > start);
    if (QUALIFIES.test(unknownWords(later))) return later[0];
  }
  return undefined;
}

/** The first terms, if what leads up to them gives them another subject, such as the code's origin. */
function ofSomethingElse(text: string, comment: readonly Stretch[]): Stretch | undefined {
  const at = comment.findIndex(statesTerms);
  const [previous, terms] = [comment[at - 1], comment[at]];
  if (!previous || !terms) return undefined;
  const isIntroduced = /^\W*:/.test(text.slice(previous.end, terms.start));
  const isInLowerCase = /^[a-z]{2}/.test(text.slice(terms.start, terms.end));
  const runsOn =
    terms.opens === BREAK.line &&
    (UNFINISHED.test(previous.words) || (isInLowerCase && !CREDIT.test(previous.words)));
  const paragraph = divided(comment.slice(0, at + 1), BREAK.paragraph).at(-1) ?? [];
  const namesThisFile =
    terms.known[0]?.wording.role === 'grant' && / (?:this|these) (?!library)/.test(terms.words);
  const lead = unknownWords(paragraph);
  const isAnothers =
    !namesThisFile &&
    (ABOUT_ORIGIN.test(lead) || ABOUT_ANOTHER_THING.test(unknownWords(paragraph.slice(-2))));
  const isLimited = !CREDIT.test(previous.words) && MAY_QUALIFY.test(unknownWords([previous]));
  return isIntroduced || runsOn || isAnothers || isLimited ? previous : undefined;
}

function grants({ known }: Stretch): boolean {
  return known.some(({ wording: { role } }) => role === 'grant' || role === 'clause');
}

function unknownWords(stretches: readonly Stretch[]): string {
  return wordsOf(stretches.filter((stretch) => !statesTerms(stretch)))
    .replace(RESERVATION, '')
    .replace(' do not edit', '');
}
