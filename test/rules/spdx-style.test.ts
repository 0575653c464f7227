import fc from 'fast-check';
import { expect, it } from 'vitest';
import { applyFixes } from '../../src/check/fixes/apply.js';
import { spdxStyle } from '../../src/rules/spdx-style/spdx-style.js';
import { rules } from '../../src/rules/index.js';
import { BODY, tag } from '../licence/fixtures.js';
import { fixedText, runRule, testRule, type InvalidCase } from './rule-tester.js';

const spdxRules = rules.filter(({ id }) => /^spdx/.test(id));

const TAG = tag('GPL-2.0');

function mends(name: string, path: string, line: number, code: string, output: string): InvalidCase {
  return { name, path, code, output, findings: [{ line, fix: 'safe' }] };
}

function stays(name: string, line: number, code: string): InvalidCase {
  return { name: `a tag that stays: ${name}`, code, findings: [{ line, fix: null }] };
}

testRule(spdxStyle, {
  valid: [
    { name: 'C source', code: `// ${TAG}\n${BODY}` },
    { name: 'a byte-order mark', code: `\ufeff// ${TAG}\n${BODY}` },
    { name: 'a header', path: 'a.h', code: `/* ${TAG} */\n${BODY}` },
    { name: 'a header whose comment goes on', path: 'a.h', code: `/* ${TAG}\n * A gauge.\n */\n` },
    { name: 'a script', path: 'run', code: `#!/bin/sh\n# ${TAG}\n` },
    { name: 'a script without #!', path: 'lib.sh', code: `# ${TAG}\n` },
    { name: 'a tag in a string', code: `const char *head = "\\\n// ${TAG}";\n` },
    { name: 'a tag in a here-document', path: 'gen.sh', code: `cat <<END\n# ${TAG}\nEND\n` },
    { name: 'prose about tags', path: 'a.py', code: `import re\n# Look for ${tag('and so on')}\n` },
    { name: 'a tag that was not touched', base: `/* ${TAG} */\n`, code: `/* ${TAG} */\n${BODY}` },
  ],
  invalid: [
    mends('a block comment in C', 'a.c', 1, `/* ${TAG} */\n${BODY}`, `// ${TAG}\n${BODY}`),
    mends('a line comment in a header', 'a.h', 1, `// ${TAG}\n${BODY}`, `/* ${TAG} */\n${BODY}`),
    mends("an assembler's comment", 'a.S', 1, `@ ${TAG}\n\tnop\n`, `/* ${TAG} */\n\tnop\n`),
    mends('a C comment in a Makefile', 'Makefile', 1, `// ${TAG}\nall:\n`, `# ${TAG}\nall:\n`),
    mends('a doc comment in Rust', 'a.rs', 1, `//! ${TAG}\n`, `// ${TAG}\n`),
    mends('no last newline', 'a.dts', 1, `/* ${TAG} */`, `// ${TAG}`),
    mends('no space', 'a.c', 1, `//${TAG}\n`, `// ${TAG}\n`),
    mends('a misspelt keyword', 'a.c', 1, '// SPDX-Licence-Identifier GPL-2.0\n', `// ${TAG}\n`),
    mends('a blank line above', 'a.c', 2, `\n// ${TAG}\n${BODY}`, `// ${TAG}\n\n${BODY}`),
    mends('code on the same line', 'a.c', 1, `/* ${TAG} */ ${BODY}`, `// ${TAG}\n${BODY}`),
    mends('opening a comment', 'a.c', 1, `/* ${TAG}\n * Gauge\n */\n`, `// ${TAG}\n/*\n * Gauge\n */\n`),
    mends('closing a comment', 'a.c', 2, `/* Gauge\n * ${TAG} */\n`, `// ${TAG}\n/* Gauge\n */\n`),
    mends('alone in a long comment', 'a.h', 2, `/*\n * ${TAG}\n */\n${BODY}`, `/* ${TAG} */\n${BODY}`),
    mends('atop a comment', 'a.c', 2, `/*\n * ${TAG}\n *\n * Gauge\n */\n`, `// ${TAG}\n/*\n * Gauge\n */\n`),
    mends('after a copyright', 'a.c', 1, `/* (C) Authors ${TAG} */\n`, `// ${TAG}\n/* (C) Authors */\n`),
    mends(
      'below a guard',
      'a.h',
      3,
      `#ifndef A_H\n#define A_H\n/* ${TAG} */\n`,
      `/* ${TAG} */\n#ifndef A_H\n#define A_H\n`,
    ),
    mends(
      'far down',
      'a.c',
      51,
      `${'// Notes\n'.repeat(50)}// ${TAG}\n`,
      `// ${TAG}\n${'// Notes\n'.repeat(50)}`,
    ),
    mends(
      'after a notice that agrees',
      'a.c',
      2,
      `// Under GPLv2.\n// ${TAG}\n`,
      `// ${TAG}\n// Under GPLv2.\n`,
    ),
    mends(
      'above prose',
      'a.c',
      1,
      `/* ${TAG}\n * With thanks\n */\n`,
      `// ${TAG}\n/*\n * With thanks\n */\n`,
    ),
    ...[
      [2, `/*\n * ${TAG}\n *    OR MIT\n */\n`],
      [2, `/*\n * ${TAG} OR\n * MIT\n */\n`],
      [1, `/* ${TAG}\n   OR MIT */\n`],
      [1, `// ${TAG}\n// OR MIT\n`],
      [1, `/* ${TAG} OR */\n/* MIT */\n`],
      [1, `// ${TAG}\n// OR\n// MIT\n`],
    ].map(([line, code]) =>
      mends(
        `wrapped: ${JSON.stringify(code)}`,
        'a.c',
        Number(line),
        code + BODY,
        `// ${TAG} OR MIT\n${BODY}`,
      ),
    ),
    mends(
      'wrapped, among other words',
      'a.c',
      3,
      `/*\n * Gauge\n * ${TAG}\n * WITH Linux-syscall-note\n */\n`,
      `// ${TAG} WITH Linux-syscall-note\n/*\n * Gauge\n */\n`,
    ),
    {
      name: 'below the includes',
      code: `#include <a.h>\n// ${TAG}\n`,
      output: `// ${TAG}\n#include <a.h>\n`,
      findings: [{ line: 2, fix: 'review', caveat: 'whole file' }],
    },
    {
      name: 'directly on the first definition',
      code: `// Gauge\n\n// ${TAG}\n${BODY}`,
      output: `// ${TAG}\n// Gauge\n\n${BODY}`,
      findings: [{ line: 3, fix: 'review', caveat: 'whole file' }],
    },
    stays(
      "in a function's comment, with no includes",
      4,
      `/* Gauge */\n\n/* crc8()\n * ${TAG}\n */\n${BODY}`,
    ),
    stays('under a heading', 4, `// Gauge\n//\n// Before the rewrite\n// ${TAG}\n`),
    stays('quoted', 3, `// Each output starts with\n//\n//   ${TAG}\n`),
    stays('with a limit in the next paragraph', 2, `// Gauge\n// ${TAG}\n//\n// (sum() alone)\n`),
    stays('below code', 2, `${BODY}// ${TAG}\n${BODY}`),
    stays('within a function', 3, `void f(void)\n{\n\t/* ${TAG} */\n}\n`),
    stays('in the comment of the first function', 3, `#include <a.h>\n/* Adds up.\n * ${TAG}\n */\n${BODY}`),
    stays('for what follows', 3, `// The following table is old.\n//\n// ${TAG}\n`),
    stays("of the code's origin", 2, `// Taken from libsum.\n// ${TAG}\n`),
    stays('after a label', 1, `/* crc16: ${TAG} */\n`),
    stays('below a label', 2, `// crc16():\n// ${TAG}\n`),
    stays('in a snippet', 2, `// SPDX-SnippetBegin\n// ${TAG}\n${BODY}// SPDX-SnippetEnd\n`),
    stays('one of two', 2, `// Gauge\n// ${TAG}\n${BODY}// ${tag('MIT')}\n`),
    stays('one of two in a comment', 2, `/*\n * ${TAG}\n * ${tag('MIT')}\n */\n`),
    stays('against the notice', 2, `// Under the MIT license.\n// ${TAG}\n`),
    stays('beside other terms', 3, `// Company confidential.\n\n// ${TAG}\n`),
    stays('with a limit after it', 2, `/*\n * ${TAG}\n * (crc16() only)\n */\n`),
    stays('with a limit on its line', 2, `// Gauge\n// ${TAG} (the table)\n`),
    stays('going on in words', 1, `/* ${TAG}\n * or, at your option, any later version\n */\n`),
    stays('cut short', 2, `/*\n * ${TAG}-\n * only\n */\n`),
    mends(
      'line 4 of a script',
      'run',
      4,
      `#!/bin/sh\n# Run\n#\n# ${TAG}\n\n:\n`,
      `#!/bin/sh\n# ${TAG}\n# Run\n\n:\n`,
    ),
    mends('above #!', 'a.sh', 1, `# ${TAG}\n#!/bin/sh\n:\n`, `#!/bin/sh\n# ${TAG}\n:\n`),
    mends('in a docstring', 'a.py', 3, `"""\nGauge\n${TAG}\n"""\n`, `# ${TAG}\n"""\nGauge\n"""\n`),
    {
      name: 'a perf test, whose first comment is its name',
      path: 'tools/perf/tests/shell/gauge.sh',
      code: `#!/bin/sh\n# Gauge test\n# ${TAG}\n`,
      output: `#!/bin/sh\n# ${TAG}\n# Gauge test\n`,
      findings: [{ line: 3, fix: 'review', caveat: 'perf test' }],
    },
    {
      name: 'a tag that would end its new comment',
      path: 'a.h',
      code: `// ${TAG} */ too\n`,
      findings: [{ line: 1, fix: null }],
    },
  ],
});

it('moves a tag and mends its typo in one pass', () => {
  const code = `/*\n * Gauge\n * ${tag('GLP-2.0')}\n */\n`;
  const { bytes } = applyFixes(Buffer.from(code), runRule(spdxRules, { code }));
  expect(Buffer.from(bytes).toString()).toBe(`// ${TAG}\n/*\n * Gauge\n */\n`);
});

it('keeps every other word, in order, wherever the tag stands', () => {
  const filler = fc.array(
    fc.constantFrom('', '#pragma once', '// (C) Authors', '/* Gauge */', '/*\n * Notes\n *\n */'),
  );
  const tagged = fc.constantFrom(
    `//${TAG}`,
    `\t/* ${TAG} */`,
    `/** ${TAG} **/`,
    `/* ${TAG} */ /* Tail */`,
    `/* (C) Authors */ // ${TAG}`,
    `/*\n *\n * ${TAG}\n *\n * Notes\n */`,
    `/* Notes\n * (C) Authors ${TAG} */`,
    `/*\n ${TAG}\n*/`,
  );
  const words = (text: string) => text.replace(TAG, '').match(/\w+/g);
  const count = (text: string, sign: string) => text.split(sign).length;
  fc.assert(
    fc.property(filler, tagged, filler, fc.constantFrom('', '\n'), (above, line, below, end) => {
      const code = [...above, line, ...below].join('\n') + end;
      const output = fixedText(spdxStyle, { code });
      expect(output.split('\n')[0]).toBe(`// ${TAG}`);
      expect(words(output)).toEqual(words(code));
      expect(count(output, '/*')).toBe(count(output, '*/'));
      expect(runRule(spdxStyle, { code: output })).toEqual([]);
    }),
    { seed: 1, numRuns: 300 },
  );
});
