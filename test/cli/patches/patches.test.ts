import { readdirSync, symlinkSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { Scratch } from '../../check/scratch.js';
import { allocfix, checkJson, OTHER, PRODUCT, PRODUCT_FIXED, source, TAG } from '../run.js';

const FILLER = '\tn++;\n\tm++;\n\tn += m;\n\tm += n;\n';
const RING = `${TAG}#include "ring.h"\nvoid f(struct ring *r, size_t n)\n{\n\tr = kzalloc(sizeof(*r) + n * sizeof(int), GFP_KERNEL);\n}\n`;
const BASE = { 'd/a.c': source(OTHER, FILLER, '\t/* © */\n'), 'd/old.c': source('\told();\n'.repeat(20)) };

/** The second patch shifts the first one's line, renames a file, uses a new header, and mends a fault of the first. */
function withSeries() {
  const scratch = Scratch.repository(BASE);
  const commit = (subject: string, files = {}) =>
    scratch.commit(files).git('commit', '-q', '--amend', '-m', subject);
  scratch.git('checkout', '-qb', 'topic');
  commit('d: allocate', {
    'd/a.c': source(OTHER, FILLER, PRODUCT, '\t/* © */\n'),
    'd/ring.h': '/* SPDX-License-Identifier: GPL-2.0 */\nstruct ring { int n; int slots[]; };\n',
    'd/mended.c': source(PRODUCT),
  });
  scratch.git('mv', 'd/old.c', 'd/new é.c');
  commit('d: add a ring', {
    'd/a.c': source('\tm--;\n', OTHER, FILLER, PRODUCT, '\t/* © */\n'),
    'd/new é.c': source('\told();\n'.repeat(20), '\tchar a[n];\n'),
    'd/ring.c': RING,
    'd/mended.c': source(PRODUCT_FIXED),
  });
  const outgoing = new Scratch();
  scratch.git('format-patch', '--cover-letter', '-o', outgoing.root, 'main');
  return { scratch, outgoing, patches: readdirSync(outgoing.root).map((name) => outgoing.path(name)) };
}

const withoutPatch = (findings: any[]) => findings.map((finding) => ({ ...finding, patch: undefined }));

describe('a series, with the tree at hand', () => {
  it('gives the findings of --diff however much of it is applied, names their patches, and writes nothing', () => {
    const { scratch, patches } = withSeries();
    const expected = checkJson(scratch.root, '--diff', 'main');
    expect(expected.places).toEqual(['d/a.c:10', 'd/new é.c:24', 'd/ring.c:5']);
    for (const state of ['topic', 'topic~', 'main']) {
      scratch.git('checkout', '-q', state);
      const { findings, status, hunksOnly } = checkJson(scratch.root, ...patches);
      expect(withoutPatch(findings)).toEqual(expected.findings);
      expect(findings.map(({ patch }: any) => patch)).toEqual([patches[1], patches[2], patches[2]]);
      expect([status, hunksOnly, scratch.git('status', '--porcelain')]).toEqual([1, undefined, '']);
    }
  });

  it('is read from a folder, a mailbox in any order, and `git log -p`', () => {
    const { scratch, outgoing, patches } = withSeries();
    const [mails, log] = [
      readdirSync(outgoing.root).map((name) => outgoing.read(name)),
      scratch.git('log', '-p', 'main..'),
    ];
    scratch.git('checkout', '-q', 'main');
    const cwd = scratch.path('d');
    const places = ['a.c:10', 'new é.c:24', 'ring.c:5'];
    expect(checkJson(cwd, outgoing.root).places).toEqual(places);
    expect(checkJson({ cwd, input: log }, '-').places).toEqual(places);
    const { stdout } = allocfix({ cwd, input: Buffer.concat(mails.toReversed()) }, 'check', '-');
    expect(stdout).toMatch(
      /^a\.c:10:.*\(in standard input: \[PATCH 1\/2\] d: allocate\).*\n +10 \|.*kmalloc\(n \*/m,
    );
    expect(stdout).not.toContain('allocfix fix');
    expect(checkJson(cwd, patches[0]!)).toMatchObject({
      status: 2,
      skipped: [{ reason: 'it holds no patch' }],
    });
  });

  it('sets an upstream pick aside', () => {
    const scratch = Scratch.repository(BASE).commit({ 'b.c': source(PRODUCT) });
    scratch.git('commit', '-q', '--amend', '-m', 'd: pick\n\n[ Upstream commit 0123456789abcdef ]');
    const input = scratch.git('format-patch', '-1', '--stdout');
    expect(checkJson({ cwd: scratch.root, input }, '-')).toMatchObject({
      status: 0,
      findings: [{ setAside: 'imported' }],
    });
  });
});

const DIFF = [
  '--- a/d/a.c',
  '+++ b/d/a.c',
  '@@ -7,4 +7,5 @@ void demo(int *p, size_t n, size_t m)',
  ' \tn += m;',
  ' \tm += n;',
  `+${PRODUCT.trimEnd()}`,
  ' \t/* © */',
  ' }',
  '',
].join('\n');

const mail = (headers: string, body: string) =>
  `From: contributor@example.com\nSubject: [PATCH] d: allocate\n${headers}\n${body}`;
const base64 = (text: string) => Buffer.from(text).toString('base64').replace(/.{76}/g, '$&\n');
const TEXT = 'Content-Type: text/plain; charset=utf-8\nContent-Transfer-Encoding';

describe('one patch', () => {
  it.each<[string, string | Buffer]>([
    ['a bare diff', DIFF],
    ['no prefixes', DIFF.replace(/ [ab]\//g, ' ')],
    [
      'diff -u of two trees',
      DIFF.replace('a/d/a.c', 'linux.orig/d/a.c\t2024-01-01').replace('b/d', 'linux/d'),
    ],
    ['diff -u of two files', DIFF.replace('a/d/a.c', 'd/a.c.orig').replace('b/d', 'd')],
    ['other line numbers', DIFF.replace('-7,4 +7,5', '-70,4 +70,5')],
    ['a signature and CRLF', mail('', `Why.\n---\n${DIFF}-- \n2.39.5\n`).replaceAll('\n', '\r\n')],
    ['a signature whose space was trimmed', `${DIFF}--\n2.39.5\n`],
    ['Latin-1', Buffer.from(mail('', DIFF), 'latin1')],
    ['UTF-16', Buffer.from(`\uFEFF${DIFF.replaceAll('\n', '\r\n')}`, 'utf16le')],
    [
      'quoted-printable',
      mail(
        `${TEXT}: quoted-printable\n`,
        DIFF.replaceAll('=', '=3D').replace('©', '=C2=A9').replace('kmall', 'km=\nall'),
      ),
    ],
    ['base64', mail(`${TEXT}: base64\n`, base64(DIFF))],
    [
      'an attachment',
      mail(
        'Content-Type: multipart/mixed; boundary=cut\n',
        `--cut\n\nSee the file.\n--cut\nContent-Type: application/octet-stream\nContent-Transfer-Encoding: base64\n\n${base64(DIFF)}\n--cut--\n`,
      ),
    ],
  ])('is read with %s, whatever its name', (_, saved) => {
    const { root } = new Scratch({ ...BASE, saved });
    expect(checkJson(root, 'saved')).toMatchObject({
      places: ['d/a.c:9'],
      skipped: [],
      findings: [{ fix: { safety: 'safe' } }],
    });
  });

  it.each([
    ['', /it is empty/],
    [source(PRODUCT), /holds no patch.*--stdin-filename/],
    [DIFF.replace(' }\n', ''), /damaged/],
    [DIFF.replace('sizeof(*p), ', 'sizeof(*p),\n'), /damaged: Hunk at line 3/],
    [DIFF.replace(/@@[^]*/, ''), /damaged/],
    [DIFF.replace('+7,5', '+999999999,5').replace(/a\.c/g, 'none.c'), /impossible/],
  ])('that cannot be read does not pass: %#', (input, reason) => {
    expect(checkJson({ cwd: new Scratch(BASE).root, input }, '-')).toMatchObject({
      status: 2,
      skipped: [{ reason: expect.stringMatching(reason) }],
    });
  });

  it('may have its paths from the working directory', () => {
    const cwd = Scratch.repository(BASE).path('d');
    expect(checkJson({ cwd, input: DIFF.replace(/\/d\//g, '/') }, '-')).toMatchObject({
      places: ['a.c:9'],
      findings: [{ fix: { safety: 'safe' } }],
    });
  });

  it('leads to no file outside the repository', () => {
    const outside = new Scratch({ 'a.c': BASE['d/a.c'].replace('m *', 'secret *') });
    const scratch = Scratch.repository();
    symlinkSync(outside.root, scratch.path('d'));
    const run = (name: string) =>
      checkJson(
        { cwd: scratch.root, input: DIFF.replace(/[ab]\/d\/a\.c/g, (old) => name.replace('X', old[0]!)) },
        '-',
      );
    for (const name of [outside.path('a.c'), `X/../${outside.root.split('/').at(-1)}/a.c`, 'X/.git/a.c'])
      expect(run(name)).toMatchObject({
        status: 2,
        skipped: [{ reason: expect.stringContaining('leads out') }],
      });
    expect(run('X/d/a.c').hunksOnly).toEqual([{ path: 'd/a.c', patch: 'standard input' }]);
  });
});

describe('without the tree', () => {
  it('checks what the hunks show, offers no fix, and says so', () => {
    const { root } = new Scratch({ '1.patch': DIFF });
    expect(checkJson(root, '1.patch')).toMatchObject({
      status: 1,
      places: ['d/a.c:9'],
      findings: [{ fix: null, patch: '1.patch' }],
    });
    expect(allocfix(root, 'check', '1.patch').stdout).toMatch(
      / 9 \|.*kmalloc[^]*Only the hunks were checked of d\/a\.c/,
    );
  });

  it('reads hunks that start or end within a comment, a call, a block or a struct', () => {
    const padding = '\tn++;\n'.repeat(8);
    const text = (added: (line: string) => string) =>
      [
        `${TAG}struct ring {\n${'\tint a;\n'.repeat(5)}${added('\tint slots[0];\n')}};\n\n`,
        `void demo(int *p, size_t n, size_t m, char *s)\n{\n${padding}`,
        `\t/*\n\t * One\n\t * isn't\n\t * strcpy(a, b)\n${added('\t * strlcpy(a, b, c)\n')}\t */\n${added(PRODUCT)}`,
        `\tif (n) {\n\t\t/*\n\t\t * Two\n\t\t */\n${padding}\t\tcall(n,\n\t\t     m,\n\t\t     p);\n\t}\n${added(OTHER)}`,
        `\tcall(n,\n\t     m,\n\t     p,\n\t     s);\n${padding}${added('\tstrlcpy(s, "x", n);\n')}${padding}}\n`,
      ].join('');
    const scratch = Scratch.repository({ 'drivers/a.c': text(() => '') }).commit({
      'drivers/a.c': text((line) => line),
    });
    const verdicts = ({ findings }: any) =>
      findings.map(({ line, rule, severity }: any) => `${line} ${rule} ${severity}`);
    const expected = verdicts(checkJson(scratch.root, '--diff', 'HEAD~'));
    expect(expected).toHaveLength(4);
    expect(verdicts(checkJson({ cwd: new Scratch().root, input: scratch.git('show') }, '-'))).toEqual(
      expected,
    );
  });
});
