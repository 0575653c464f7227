import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { applyFixes } from '../../../src/check/fixes/apply.js';
import { rules } from '../../../src/rules/index.js';
import { runRule } from '../rule-tester.js';

const stringRules = rules.filter(({ id }) => /^str/.test(id));

const HEAD = '#define LEN 8\nstruct box { char text[LEN]; char field[LEN] __nonstring; char guard[LEN]; };\n';

/** The helpers as the kernel documents them. */
const RUNTIME = `#include <stdio.h>
#include <string.h>
#define __nonstring
#define dev_name(s) (s)
static void strscpy(char *d, const char *s, size_t n) { snprintf(d, n, "%s", s); }
static void strscpy_pad(char *d, const char *s, size_t n) { memset(d, 0, n); strscpy(d, s, n); }
#define strtomem(d, s) memcpy(d, s, strnlen(s, sizeof(d)))
#define strtomem_pad(d, s, pad) (memset(d, pad, sizeof(d)), strtomem(d, s))
`;

function* bodies() {
  for (const to of ['b->text', 'b->field', 'p'])
    for (const from of ['"abc"', '"abcdefg"', '"abcdefgh"', '"abcdefghij"', 'dev_name(s)'])
      for (const bound of ['LEN', 'LEN - 1', '3', '4', `strlen(${from})`])
        for (const before of ['', 'memset(b, 0, sizeof(*b));'])
          for (const after of ['', `${to}[LEN - 1] = 0;`, `${to}[3] = 0;`])
            yield [before, `strncpy(${to}, ${from}, ${bound});`, after].join('\n\t');
}

it('a safe fix of strncpy() leaves the same bytes behind, for sources of every length', () => {
  const functions = [...bodies()].map(
    (body, n) => `void copy${n}(struct box *b, char *p, const char *s)\n{\n\t${body}\n}\n`,
  );
  const code = HEAD + functions.join('');
  const safe = runRule(stringRules, { code, kernel: '6.1' }).filter(({ fix }) => fix?.safety === 'safe');
  expect(safe.length).toBeGreaterThan(100);
  const fixed = Buffer.from(applyFixes(Buffer.from(code), safe).bytes).toString();

  const main = `void (*copies[])(struct box *, char *, const char *) = { ${functions.map((_, n) => `copy${n}`).join()} };
int main(void)
{
	for (int n = 0; n < ${functions.length}; n++)
		for (int skip = 0; skip <= 10; skip++) {
			struct box b;
			memset(&b, '#', sizeof(b));
			copies[n](&b, b.text, "0123456789" + skip);
			printf("copy%d ", n);
			for (size_t at = 0; at < sizeof(b); at++)
				putchar(((char *)&b)[at] ?: '.');
			putchar('\\n');
		}
}
`;
  const folder = mkdtempSync(join(tmpdir(), 'allocfix-strings-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const run = (source: string) => {
    writeFileSync(join(folder, 'main.c'), RUNTIME + source + main);
    execFileSync('gcc', ['-w', '-o', 'main', 'main.c'], { cwd: folder });
    return execFileSync(join(folder, 'main'), { encoding: 'utf8' }).split('\n');
  };
  const before = run(code);
  expect(run(fixed).filter((line, index) => line !== before[index])).toEqual([]);
}, 120_000);
