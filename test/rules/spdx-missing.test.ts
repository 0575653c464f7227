import { describe, expect, it } from 'vitest';
import { spdxMissing } from '../../src/rules/spdx-missing.js';
import {
  block,
  BODY,
  bsd,
  GPL_LATER,
  GPL_ONLY,
  KERNEL_FILES as files,
  MIT,
  NAME_CLAUSE,
  tag,
} from '../licence/fixtures.js';
import { testRule, type InvalidCase } from './rule-tester.js';

const objects = (count: number) => `# Objects\n\n${'obj-y += gauge.o\n'.repeat(count)}`;
const declare = (license: string) => `${BODY}MODULE_LICENSE("${license}");\n`;
const tagged = (expression: string) => `// ${tag(expression)}\n`;
const GPL_TEXT = `  GNU GENERAL PUBLIC LICENSE\n  Version 2, June 1991\n\n${GPL_LATER}`;
const GPL_ROOT = { LICENSE: `${tag('GPL-2.0-only')}\n` };
const UAPI = 'include/uapi/linux/gauge.h';

function adds(name: string, code: string, line: string, rest: Partial<InvalidCase> = {}): InvalidCase {
  return { name, code, files, findings: [{ line: 1, fix: 'review' }], output: `${line}\n${code}`, ...rest };
}

function asks(name: string, code: string, message: RegExp, rest: Partial<InvalidCase> = {}): InvalidCase {
  return { name, code, files, findings: [{ line: 1, fix: null, message }], ...rest };
}

testRule(spdxMissing, {
  valid: [
    { name: 'a tagged file', code: `// ${tag('MIT')}\n${BODY}` },
    { name: 'a misplaced tag', code: `${BODY.repeat(30)}// ${tag('MIT')}\n` },
    { name: 'an existing file that never had a tag', base: BODY, code: `int first;\n${BODY}` },
    { name: 'a tag that was replaced', base: `// ${tag('ISC')}\n${BODY}`, code: `// ${tag('MIT')}\n${BODY}` },
    { name: "a function's tag that was removed", base: `${BODY}// ${tag('MIT')}\nint sum;\n`, code: BODY },
    { name: 'a Makefile of five lines', path: 'drivers/Makefile', code: objects(5) },
    { name: 'an empty file', path: 'tools/__init__.py', code: '' },
    { name: 'data without an extension', path: 'tools/settings', code: 'timeout=1\n' },
    { name: 'a script in which # is no comment', path: 'tools/run', code: '#!/usr/bin/env node\nrun();\n' },
  ],
  invalid: [
    adds('C source', BODY, `// ${tag('GPL-2.0')}`),
    adds('a header', BODY, `/* ${tag('GPL-2.0')} */`, { path: 'include/gauge.h' }),
    adds('assembly', '\tnop\n', `/* ${tag('GPL-2.0')} */`, { path: 'arch/entry.S' }),
    adds('a device tree', '/dts-v1/;\n', `// ${tag('GPL-2.0')}`, { path: 'arch/board.dts' }),
    adds('Rust that opens with an attribute', '#![no_std]\n', `// ${tag('GPL-2.0')}`, {
      path: 'rust/lib.rs',
    }),
    adds('a Makefile of six lines', objects(6), `# ${tag('GPL-2.0')}`, { path: 'drivers/Makefile' }),
    adds('a short Kconfig with a notice', '# Under GPLv2+\nconfig A\n', `# ${tag('GPL-2.0-or-later')}`, {
      path: 'drivers/Kconfig',
    }),
    adds('a script', '#!/bin/sh\ntrue\n', '', {
      path: 'scripts/run',
      output: `#!/bin/sh\n# ${tag('GPL-2.0')}\ntrue\n`,
    }),
    adds('a lone #! line', '#!/bin/sh', '', { path: 'run.sh', output: `#!/bin/sh\n# ${tag('GPL-2.0')}` }),
    adds('Python that needs its encoding line', '#!/usr/bin/python\n# coding: utf-8\nunit = "µ"\n', '', {
      path: 'unit.py',
      output: `#!/usr/bin/python\n# coding: utf-8\n# ${tag('GPL-2.0')}\nunit = "µ"\n`,
    }),
    adds('a copyright line alone', block('Copyright 2024 The Gauge Authors') + BODY, `// ${tag('GPL-2.0')}`),
    adds('an exported symbol', `${BODY}EXPORT_SYMBOL_GPL(level);\n`, `// ${tag('GPL-2.0')}`),
    adds('a GPL module', declare('GPL'), `// ${tag('GPL-2.0')}`),

    adds('the configured licence', BODY, `// ${tag('MIT')}`, { config: { license: 'MIT' } }),
    adds('an MIT repository', BODY, `// ${tag('MIT')}`, { files: { 'LICENSE.md': `MIT License\n\n${MIT}` } }),
    asks("the GPL's text alone", BODY, /"only" from "or later"/, { files: { LICENSE: GPL_TEXT } }),
    adds("the GPL's text, and neighbours that settle it", BODY, `// ${tag('GPL-2.0+')}`, {
      files: { LICENSE: GPL_TEXT, 'drivers/demo/a.c': tagged('GPL-2.0+') },
    }),
    asks("the GPL's text, and neighbours that differ", BODY, /"only"/, {
      files: { LICENSE: GPL_TEXT, 'a.c': tagged('GPL-2.0+'), 'b.c': tagged('GPL-2.0') },
    }),
    asks("the GPL's text, and neighbours under another version", BODY, /"only"/, {
      files: { LICENSE: GPL_TEXT, 'a.c': tagged('GPL-3.0-only') },
    }),
    adds("a notice above the GPL's text", BODY, `// ${tag('GPL-2.0-or-later')}`, {
      files: { LICENSE: `Gauge\n\n${GPL_LATER}\n\n${GPL_TEXT}` },
    }),
    ...[
      `${GPL_ONLY}\n\nThe firmware is ours alone.\n\n${GPL_TEXT}`,
      `${GPL_TEXT}\nEND OF TERMS AND CONDITIONS\n\nAs a special exception, link it as you like.`,
      `${MIT}\n\n${GPL_TEXT}`,
      `${MIT}\n\nGauges from other makers are left out.\n\nSo are their clones.`,
      `${tag('MIT')}\n\nThe driver itself is proprietary.`,
      'Apache License\nVersion 2.0\n\nEND OF TERMS AND CONDITIONS\n\nWith the exceptions of LLVM.',
    ].map((LICENSE, at) =>
      asks(`a licence file that says more: ${at}`, BODY, /cannot read one licence/, {
        files: { LICENSE, 'a.c': tagged('GPL-2.0') },
      }),
    ),
    asks('a licence file that the neighbours do not follow', BODY, /`MIT`, but .* `GPL-2.0`/, {
      files: { LICENSE: MIT, 'a.c': tagged('GPL-2.0') },
    }),
    adds('neighbours that agree, and no licence file', BODY, `// ${tag('GPL-2.0+')}`, {
      files: { 'a.c': tagged('GPL-2.0+'), 'b.c': tagged('GPL-2.0+'), 'c.h': tagged('GPL-2.0-or-later') },
    }),
    adds('a nearer licence file, before the configuration', BODY, `// ${tag('MIT')}`, {
      files: { ...files, 'drivers/LICENSE': MIT },
      config: { license: 'GPL-2.0' },
    }),
    asks('a nearer licence file that is not understood', BODY, /`drivers\/COPYING`/, {
      files: { ...files, 'drivers/COPYING': 'Ask our lawyers.' },
    }),
    asks('a nearer text of the GPL, which the tags above it do not settle', BODY, /"only"/, {
      files: { 'drivers/COPYING': GPL_TEXT, 'a.c': tagged('GPL-2.0') },
    }),
    adds('a kernel tree without COPYING', BODY, `// ${tag('GPL-2.0')}`, {
      files: { Makefile: 'VERSION = 6\nPATCHLEVEL = 1\nSUBLEVEL = 0\n' },
    }),
    asks('no licence anywhere', BODY, /`license:`/, { files: {} }),
    asks('licence files that differ', BODY, /`license:`/, { files: { LICENSE: MIT, COPYING: GPL_ONLY } }),

    adds('a notice, before the default', block(GPL_LATER) + BODY, `// ${tag('GPL-2.0-or-later')}`, {
      config: { license: 'MIT' },
    }),
    adds('a notice below the includes', `#include <a.h>\n${block(MIT)}${BODY}`, `// ${tag('MIT')}`),
    adds('a notice in line comments', `${MIT.replace(/^/gm, '// ')}\n${BODY}`, `// ${tag('MIT')}`),
    adds('a notice in a docstring', `r"""${GPL_ONLY}"""\n`, `# ${tag('GPL-2.0-only')}`, { path: 'a.py' }),
    adds('a notice that cites COPYING', block('Under the GPL; see COPYING.') + BODY, `// ${tag('GPL-2.0')}`),
    adds(
      'the spelling that LICENSES/ has',
      block('Under the GNU Library General Public License version 2 or later.') + BODY,
      `// ${tag('LGPL-2.0+')}`,
    ),
    adds('uapi', BODY, `/* ${tag('GPL-2.0 WITH Linux-syscall-note')} */`, { path: UAPI }),
    adds('uapi under MIT', block(MIT) + BODY, `/* ${tag('MIT')} */`, { path: UAPI }),
    adds(
      'uapi under a choice',
      block(`Dual-licensed. ${GPL_ONLY}\n${bsd(NAME_CLAUSE)}`) + BODY,
      `/* ${tag('(GPL-2.0-only WITH Linux-syscall-note) OR BSD-3-Clause')} */`,
      { path: UAPI },
    ),
    adds('"or later" beside "GPL v2"', block(GPL_LATER) + declare('GPL v2'), `// ${tag('GPL-2.0-or-later')}`),
    adds('MIT in a dual module', block(MIT) + declare('Dual MIT/GPL'), `// ${tag('MIT')}`),
    adds('a removed tag', BODY, `// ${tag('GPL-2.0+ OR MIT')}`, {
      base: `/* ${tag('GPL-2.0+ OR MIT')} */\n${BODY}`,
    }),

    asks('an unknown notice', block('Licensed to our customers.') + BODY, /Line 2 may state terms/),
    asks(
      'terms kept elsewhere',
      block('For conditions of use, see gauge.h.') + BODY,
      /Line 2 may state terms/,
    ),
    asks(
      'rights that are reserved',
      block('(C) Example Corp. All rights reserved.') + BODY,
      /grants no licence/,
    ),
    asks('code from elsewhere', block('Copied from libsum.') + BODY, /comes from elsewhere/),
    ...[
      'Keep this in-house.',
      'Anyone may use this.',
      'TOP SECRET',
      'For our hardware only.',
      'Tous droits réservés.',
    ].map((words) => asks(`words that sound like terms: ${words}`, block(words) + BODY, /may state terms/)),
    ...[
      'Gauge\n\nDestroy after reading.',
      'Copyright 2024 Example Corp. Hush-hush.',
      'Gauge\nCopyright 2024 Example Corp.\nEXAMPLE EYES',
      'Subject to the SDK rules.',
      'Example Corp retains title.',
      'Boost 1.0',
      'Imported libsum 1.2',
    ].map((words) =>
      asks(`a head that is not about the code: ${words}`, block(words) + BODY, /may state terms|elsewhere/),
    ),
    ...[
      'Frobnicator\n\nCopyright (C) 2024 Example Ltd.\nAuthor: A. Writer <writer@example.com>',
      'Copyright (C) 2024 Example Ltd.\n\nDriver for the frobnicator',
      'Frobnicator\n\nAuthors:\n  First Writer\n  Second Writer',
      'Frobnicator\n\nReads the level. That takes a while.',
    ].map((words) => adds(`an ordinary head: ${words}`, block(words) + BODY, `// ${tag('GPL-2.0')}`)),
    ...[
      'Classpath rider attached.',
      'Its heirs apply equally.',
      'Good, before evil.',
      '(*) plus OpenSSL',
    ].flatMap((words) => [
      asks(
        `a paragraph after the grant: ${words}`,
        block(`${GPL_ONLY}\n\n${words}`) + BODY,
        /may state terms/,
      ),
      asks(
        `a comment after the grant: ${words}`,
        `${block(GPL_ONLY)}\n${block(words)}#include <a.h>\n`,
        /may state terms/,
      ),
    ]),
    asks(
      'a permission below the includes',
      `${block(GPL_ONLY)}#include <a.h>\n/* Linking with blobs is fine. */\n${BODY}`,
      /Line 6/,
    ),
    adds(
      'a description after the grant',
      block(`${GPL_ONLY}\n\nReads the level.`) + BODY,
      `// ${tag('GPL-2.0-only')}`,
    ),
    adds(
      "the first function's comment",
      `${block(GPL_ONLY)}\n/* Adds up. */\n${BODY}`,
      `// ${tag('GPL-2.0-only')}`,
    ),
    ...['/* Confidential. */', '/* Property of Example Corp. */', '/* sum(): libsum, MIT. */'].map((stamp) =>
      asks(`a stamp below code: ${stamp}`, `${block(GPL_ONLY)}${BODY}${stamp}\n`, /Line 6/),
    ),
    adds(
      'such words in their everyday sense',
      `${BODY}/* Do not copy the proprietary header. */\n`,
      `// ${tag('GPL-2.0')}`,
    ),
    ...Object.entries({
      'drivers/LEGAL': 'Ask us.',
      'drivers/demo/NOTICE': 'Ask us.',
      'drivers/demo/Software License Agreement.pdf': 'x',
      'drivers/MODULE_LICENSE_APACHE2': '',
      'drivers/LICENSES/MIT.txt': MIT,
      'drivers/demo/README': 'This library is under the MIT license.',
      'drivers/demo/sum.h': block('Company confidential.'),
      'drivers/demo/main.c': BODY.repeat(2000) + declare('Proprietary'),
      'REUSE.toml': 'SPDX-License-Identifier = "MIT"\n',
    }).map(([path, text]) =>
      asks(`other terms in ${path}`, BODY, /may state other terms/, { files: { ...GPL_ROOT, [path]: text } }),
    ),
    asks("terms in the file's own header, among tagged files", BODY, /`gauge.h` may state/, {
      path: 'gauge.c',
      files: { ...GPL_ROOT, 'a.c': tagged('GPL-2.0'), 'gauge.h': block(MIT) },
    }),
    adds('a README that says nothing of terms', BODY, `// ${tag('GPL-2.0-only')}`, {
      files: { ...GPL_ROOT, 'drivers/demo/README': 'Build it with make.' },
    }),
    adds('papers among tagged files', BODY, `// ${tag('GPL-2.0')}`, {
      files: { ...files, 'drivers/LICENSE.SRC': 'Ask us.', 'drivers/a.c': tagged('GPL-2.0') },
    }),
    asks('a copy of another project', BODY, /no licence file/, {
      path: 'third_party/sum/sum.c',
      files: GPL_ROOT,
    }),
    asks('one tag against a README that offers later versions', BODY, /`README` speaks of later/, {
      files: { LICENSE: GPL_TEXT, README: 'GPL version 2 or later.', 'a.c': tagged('GPL-2.0') },
    }),
    asks('a notice below code', BODY + block(MIT) + BODY, /may state terms/),
    asks(
      "a function's notice below the includes",
      `#include <a.h>\n${block(`Adds up.\n\n${MIT}`)}${BODY}`,
      /Line 3/,
    ),
    asks('a notice for what follows', block('The next table is not ours.') + block(MIT) + BODY, /Line 2/),
    asks('another holder further down', BODY + block('Copyright 2001 Libsum'), /Line 3/),
    asks('a tag after code on its line', `int level; // ${tag('MIT')}\n`, /Line 1/),
    asks('terms in a string', 'char *about = "Gauge, a trade secret of ours";\n', /Line 1/),
    asks('a removed tag, and new terms', block('Do not distribute.') + BODY, /may state terms/, {
      base: tagged('GPL-2.0') + BODY,
    }),
    adds(
      'a removed tag, beside the words that it stood with',
      block('Ask us about terms.') + BODY,
      `// ${tag('MIT')}`,
      {
        base: tagged('MIT') + block('Ask us about terms.') + BODY,
      },
    ),
    adds('a removed tag of two lines', BODY, `// ${tag('GPL-2.0 OR MIT')}`, {
      base: `${tagged('GPL-2.0')}// OR MIT\n${BODY}`,
    }),
    asks('terms far down the file', BODY.repeat(30) + block('Used under license.'), /Line 32/),
    asks('other terms further down', block(GPL_ONLY) + BODY.repeat(30) + block(MIT), /Line 36/),
    asks('the GPL with no version', block('Released under the GPL.') + BODY, /without naming a version/),
    asks('a licence that LICENSES/ lacks', block('Under GPLv3.') + BODY, /`GPL-3.0-only` is not among/),
    asks(
      'a GPL notice in a dual module',
      block(GPL_ONLY) + declare('Dual BSD/GPL'),
      /GPL-2.0-only.*Dual BSD/,
    ),
    asks(
      'a GPL notice in a closed module',
      block(GPL_ONLY) + declare('Proprietary'),
      /GPL-2.0-only.*Proprietary/,
    ),
    asks('an MIT notice in a GPL module', block(MIT) + declare('GPL'), /`MIT`.*"GPL"/),
    asks('a dual module without a notice', declare('Dual BSD/GPL'), /Dual BSD/),
    asks('a module licence from a header', `${BODY}MODULE_LICENSE(TERMS);\n`, /TERMS/),
    asks('a removed tag that the notice contradicts', block(MIT) + BODY, /`GPL-2.0`.*`MIT`/, {
      base: `// ${tag('GPL-2.0')}\n${block(MIT)}${BODY}`,
    }),
    asks('a tag that a script only prints', `#!/bin/sh\ncat <<END\n# ${tag('MIT')}\nEND\n`, /no SPDX tag/, {
      path: 'gen.sh',
    }),
  ],
});

describe('the files that are read', () => {
  it.each([
    'a.c',
    'a.lds.S',
    'a.dtso',
    'a.pl',
    'scripts/run',
    'Kconfig.debug',
    'scripts/Makefile.lib',
    'Kbuild',
  ])('include %s', (path) => expect(spdxMissing.appliesTo!(path)).toBe(true));
  it.each([
    'a.rst',
    'a.json',
    'a.yaml',
    'fw.bin',
    '.gitignore',
    'README',
    'MAINTAINERS',
    'Kconfig.rst',
    'LICENSES/preferred/MIT',
    'Documentation/ABI/sysfs-gauge',
    'arch/arm/board_defconfig',
  ])('leave out %s', (path) => expect(spdxMissing.appliesTo!(path)).toBe(false));
});
