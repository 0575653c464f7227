import { expect, it } from 'vitest';
import { sourceOf } from '../../src/c/source-cache.js';

const MEGABYTE = 'a'.repeat(1024 * 1024);

/** Asks for so many headers of a megabyte each, and returns how many of them had to be read. */
function readsFor(folder: string, count: number) {
  let reads = 0;
  for (let n = 0; n < count; n++) {
    const path = `${folder}/${n}.h`;
    sourceOf(path, {
      kind: 'file',
      id: path,
      get text() {
        return (reads++, MEGABYTE);
      },
    });
  }
  return reads;
}

it('grows to hold the headers that file after file asks for, and shrinks again when others follow', () => {
  const reads = Array.from({ length: 10 }, () => readsFor('driver', 20));
  expect(reads[1]).toBe(20);
  expect(reads.at(-1)).toBe(0);

  readsFor('elsewhere', 100);
  expect([readsFor('next', 12), readsFor('next', 12)]).toEqual([12, 12]);
});
