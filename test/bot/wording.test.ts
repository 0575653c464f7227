import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { commitMessage, subjectPrefix } from '../../src/bot/wording/commit-message.js';
import { COMMIT_REASONS } from '../../src/bot/wording/commit-reasons.js';
import { boundedList, code, fenced, prose } from '../../src/bot/wording/markdown.js';
import { suggestionOf } from '../stand-in/index.js';

const PIECES = [
  '`',
  '``',
  '```',
  '~~~',
  '\n',
  '\r',
  ' ',
  '\\',
  '@maintainer',
  '#1',
  'GH-1',
  '<!-- allocfix:v1 ',
  '-->',
  '<b>',
  '&#64;',
  '[a](b)',
  'x',
  '\ud83d',
];
const trickyText = fc.array(fc.constantFrom(...PIECES), { maxLength: 14 }).map((pieces) => pieces.join(''));
const RUNS = { seed: 5, numRuns: 3000 };

/** What CommonMark leaves outside code spans and escapes. */
const liveText = (markdown: string) => markdown.replace(/\\.|(`+)(?!`).*?[^`]\1(?!`)/g, '.');

describe('Markdown', () => {
  test('keeps code in a sentence as code', () => {
    expect(prose('Use `a * b` or `` `x` `` on *p_q.')).toBe('Use `a * b` or `` `x` `` on \\*p\\_q.');
  });

  test.each([prose, code])('from %o stays one inert line', (render) => {
    const property = fc.property(trickyText, (text) => {
      const markdown = render(text);
      expect(markdown).not.toMatch(/[\r\n]|<!--|\p{Cs}/u);
      expect(liveText(markdown)).not.toMatch(/[`<[]|@\w|#\d|\bGH-\d/);
    });
    fc.assert(property, RUNS);
  });

  test('fences any lines so that they come out again', () => {
    const lines = fc.array(trickyText.map((text) => text.replace(/[\r\n]/g, '')));
    fc.assert(
      fc.property(lines, (some) => void expect(suggestionOf(fenced('suggestion', some))).toEqual(some)),
      RUNS,
    );
  });

  test('bounds a list in bytes', () => {
    expect(boundedList(['驱动', '驱动', '驱动'], (item) => item, 18)).toBe('- 驱动\n- 驱动\n- and 1 more');
  });
});

describe('a commit message', () => {
  const finding = (rule: string, path: string): any => ({ rule, path, fix: { safety: 'safe' } });
  const trailers = { link: 'https://example.com/pull/2#issuecomment-3', signOff: undefined };

  test.each([
    ['fs/nfsd/a.c fs/nfsd/b.c', 'nfsd'],
    ['drivers/net/ethernet/intel/e1000/main.c', 'net: e1000'],
    ['drivers/misc/widget.c drivers/misc/widget.h', 'misc: widget'],
    ['sound/soc/sof/a.c sound/soc/sof/intel/b.c', 'ASoC: sof'],
    ['drivers/gpu/drm/i915/a.c', 'drm/i915'],
    ['mm/slab.c', 'mm: slab'],
    ['widget.c', 'widget'],
    ['drivers/usb/a.c drivers/pci/b.c', 'drivers'],
    ['fs/nfs/a.c fs/nfsd/b.c', 'fs'],
    ['fs/a.c mm/b.c', 'treewide'],
  ])('for %s starts with %s', (paths, prefix) => {
    expect(subjectPrefix(paths.split(' '))).toBe(prefix);
  });

  test.each(Object.keys(COMMIT_REASONS))('for %s fits 75 columns under the longest prefix', (rule) => {
    const { subject, body } = commitMessage([finding(rule, `${'d'.repeat(50)}/a.c`)], trailers);

    expect(`${subject}\n${body}`.split('\n').filter((line) => line.length > 75)).toEqual([]);
  });

  test('for several rules gives each reason, the files and the trailers', () => {
    const fixed = [finding('strcpy', 'mm/a.c'), finding('strlcpy', 'mm/a.c'), finding('strcpy', 'mm/b.c')];
    const { subject, body } = commitMessage(fixed, { ...trailers, signOff: 'app <app@example.com>' });

    expect(subject).toBe('mm: replace deprecated interfaces');
    expect(body).toMatch(
      /^strcpy\(\) [^]*\n\nstrlcpy\(\) [^]*\n\n {2}mm\/a\.c \(2\)\n {2}mm\/b\.c \(1\)\n\nLink: \S+\nSigned-off-by: app <app@example.com>$/,
    );
  });

  test('takes a given prefix, and ends with its files where there is no trailer', () => {
    const { subject, body } = commitMessage([finding('strcpy', 'mm/a.c')], { signOff: undefined }, 'slab');

    expect(subject).toMatch(/^slab: replace/);
    expect(body).toMatch(/mm\/a\.c \(1\)$/);
  });

  test('takes no mention, reference or line from a path', () => {
    const plain = commitMessage([finding('strcpy', 'a.c')], trailers);
    const property = fc.property(trickyText, (name) => {
      const { subject, body } = commitMessage([finding('strcpy', `${name}/a.c`)], trailers);
      expect(subject + body).not.toMatch(/@|#1|\bGH-1|\[|\r/);
      expect((subject + body).split('\n')).toHaveLength(plain.body.split('\n').length);
    });
    fc.assert(property, RUNS);
  });
});
