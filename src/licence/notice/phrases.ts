import type { Span } from '../../c/text.js';

/** How a phrase is set apart from the one before it, weakest first. */
export const BREAK = { line: 0, sentence: 1, paragraph: 2, comment: 3 } as const;

/** In a text of several comments, this stands between two of them. */
export const COMMENT_BREAK = '\f';

/** Words that no line end or full stop divides. */
export interface Phrase extends Span {
  readonly opens: (typeof BREAK)[keyof typeof BREAK];
  /** In lower case, without punctuation. Each has a space before it. */
  words: string;
  end: number;
}

/** An address, a number with its dots, a word, or a sign that bears on a version. */
const WORD =
  /(?:https?:\/\/|ftp:\/\/|www\.)[^\s>)"]*[\w/]|[\w.+-]{1,64}@[\w.-]*\w|\d+(?:\.\d+)*|\p{L}+|(?<=\d[ (]{0,2})\+|(?<=\d)(?:\.\.\.|\?|->|\*(?!\*))|(?:[<>]=?|!=)(?= ?v?\d\b)|[≥≤©]/giu;
const SPELLINGS: readonly (readonly [RegExp, string])[] = [
  [/^(?:\w+:\/\/|www\.).*\b(?:gnu|fsf)\.org\b.*/, 'gnuurl'],
  [/^(?:\w+:\/\/|www\.).*(?:licen|legal|terms|eula).*/, 'licenseurl'],
  [/^(?:\w+:\/\/|www\.).*/, 'url'],
  [/^.*@.*/, 'email'],
  [/licenc/, 'licens'],
  [/^(?:v|ver|vers)$/, 'version'],
  [/gplv$/, 'gpl version'],
  [/^\+$/, 'or later'],
  [/^\u00a9$/, 'copyright'],
];
const ANY_SPELLING = new RegExp(SPELLINGS.map(([from]) => from.source).join('|'));
const ABBREVIATION = /^(?:v|vers?|inc|corp|co|ltd|ave|st|[a-z])$/i;

export function phrasesOf(text: string): Phrase[] {
  const phrases: Phrase[] = [];
  let previous = '';
  for (const { 0: word, index: start } of text.matchAll(WORD)) {
    const last = phrases.at(-1);
    const end = start + word.length;
    const opens = last ? breakIn(text.slice(last.end, start), previous, word, text[end]) : BREAK.comment;
    const words = ` ${respelt(word.toLowerCase())}`;
    if (opens !== undefined) phrases.push({ start, end, opens, words });
    else if (last) [last.words, last.end] = [last.words + words, end];
    previous = word;
  }
  return phrases;
}

function respelt(word: string): string {
  return ANY_SPELLING.test(word)
    ? SPELLINGS.reduce((spelt, [from, to]) => spelt.replace(from, to), word)
    : word;
}

export function wordsOf(parts: readonly { readonly words: string }[] = []): string {
  return parts.map(({ words }) => words).join('');
}

/** Cuts at each break that is at least this strong. */
export function divided<Part extends Pick<Phrase, 'opens'>>(
  parts: readonly Part[],
  at: Phrase['opens'],
): Part[][] {
  const groups: Part[][] = [];
  for (const part of parts) {
    if (part.opens >= at || groups.length === 0) groups.push([]);
    groups.at(-1)?.push(part);
  }
  return groups;
}

function breakIn(gap: string, before: string, after: string, next = ''): Phrase['opens'] | undefined {
  if (gap === ' ') return undefined;
  if (gap.includes(COMMENT_BREAK)) return BREAK.comment;
  const lineEnds = gap.split('\n').length - 1;
  if (lineEnds > 1) return BREAK.paragraph;
  const hasStop = /[.!?]["')>]*\s/.test(gap);
  if (hasStop && !ABBREVIATION.test(before)) return BREAK.sentence;
  // A line such as "Version: 2" is a field of its own.
  if (lineEnds > 0) return next === ':' && /^[A-Z][a-z]/.test(after) ? BREAK.sentence : BREAK.line;
  return hasStop ? BREAK.line : undefined;
}
