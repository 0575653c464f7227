import fc from 'fast-check';
import { expect, it } from 'vitest';
import { occurrences } from '../../src/c/lexical.js';
import { once } from '../../src/c/once.js';
import { SourceFile } from '../../src/c/source-file.js';
import { symbolsOf } from '../../src/c/symbols.js';
import { mayMention, placesOf, placesOfAny } from '../../src/c/word-index.js';

const fileOf = (text: string) => new SourceFile('demo.c', text);

const PIECES = [
  'kmalloc',
  'a',
  '_b1',
  '0',
  ' ',
  '\n',
  '\r\n',
  '\\\n',
  '/*',
  '*/',
  '//',
  '"',
  "'",
  '#',
  '(',
  ';',
  'é',
  '\u0161',
  '$',
];
const texts = fc.array(fc.constantFrom(...PIECES), { maxLength: 40 }).map((pieces) => pieces.join(''));

it('finds each word of the code, whether the file has been scanned or not', () => {
  fc.assert(
    fc.property(texts, (text) => {
      const scanned = fileOf(text);
      for (const word of scanned.code.match(/\w+/g) ?? []) {
        const places = occurrences(scanned.code, word);
        expect(placesOf(scanned, word)).toEqual(places);
        expect(placesOf(fileOf(text), word)).toEqual(places);
        expect(placesOfAny(fileOf(text), new Set([word])).map(({ start }) => start)).toEqual(places);
      }
    }),
    { seed: 1, numRuns: 1000 },
  );
});

it('tells the comments that reach into a span', () => {
  const file = fileOf('/*a*//*b*/ c // d');
  const within = (start: number, end: number) =>
    file.commentsIn({ start, end }).map((one) => file.slice(one));
  expect(within(4, 6)).toEqual(['/*a*/', '/*b*/']);
  expect(within(5, 13)).toEqual(['/*b*/']);
  expect(within(10, 13)).toEqual([]);
  expect(within(16, 17)).toEqual(['// d']);
});

it('reads a header of over a megabyte, with more brackets than there was room for', () => {
  const names = Array.from({ length: 40_000 }, (_, n) => `REGISTER_${n}`);
  const file = fileOf(
    `${names.map((name, n) => `#define ${name} (${n})\n`).join('')}int last(void) { return 0; }\n`,
  );

  expect(names.every((name, n) => n % 997 > 0 || mayMention(file, name))).toBe(true);
  expect(mayMention(file, 'absent')).toBe(false);
  expect(
    symbolsOf(file)
      .macros('REGISTER_39999')
      .map(({ body }) => file.codeOf(body)),
  ).toEqual(['(39999)']);
  expect(file.items.map(({ kind }) => kind)).toEqual(['function']);
});

it('keeps a fact, an undefined one too, for its object and for no copy of it', () => {
  let calls = 0;
  const nameOf = once((object: { name?: string }) => (calls++, object.name));
  const nameless = {};
  expect([nameOf(nameless), nameOf(nameless), calls]).toEqual([undefined, undefined, 1]);
  expect(nameOf({ ...nameless, name: 'other' })).toBe('other');
});
