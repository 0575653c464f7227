import { expect, test } from 'vitest';
import { commandWords } from '../../src/bot/command-line.js';

test.each([
  ['/allocfix', []],
  [' /AllocFix  ALL \r\n', ['all']],
  ['/allocfix `strcpy`, strlcpy', ['strcpy', 'strlcpy']],
  ['Looks good.\n/allocfix all\nThanks', ['all']],
  ['> /allocfix all\n\n/allocfix', []],
  ['```\n/allocfix all\n```\n/allocfix', []],
  ['Use `<pre>` or ```this```\n/allocfix', []],
  ['<!-- a note -->\n/allocfix', []],
])('%j is a command', (body, words) => {
  expect(commandWords(body)).toEqual(words);
});

test.each([
  'Try /allocfix',
  '`/allocfix`',
  '/allocfixes',
  '/allocfix/docs',
  '> /allocfix',
  '> They said:\n/allocfix',
  '    /allocfix',
  '\t/allocfix',
  '```sh\n/allocfix\n```',
  '~~~\n```\n/allocfix',
  '````\n```\n/allocfix\n````',
  '```\n    ```\n/allocfix\n```',
  '- ```\n  /allocfix\n  ```',
  '<!--\n/allocfix\n-->',
  '<pre>\n/allocfix\n</pre>',
  '<blockquote>\n\n/allocfix\n</blockquote>',
])('%j is none', (body) => {
  expect(commandWords(body)).toBeUndefined();
});
