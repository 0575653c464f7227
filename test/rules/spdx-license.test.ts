import { expect, it } from 'vitest';
import { validityOf } from '../../src/licence/validity.js';
import { spdxLicense } from '../../src/rules/spdx-license.js';
import { block, BODY, GPL_LATER, GPL_ONLY, KERNEL_FILES as files, MIT, tag } from '../licence/fixtures.js';
import { storedEntry, testRule, type InvalidCase, type ValidCase } from './rule-tester.js';

const source = (expression: string, rest = BODY) => `/* ${tag(expression)} */\n${rest}`;
const declare = (license: string) => `MODULE_LICENSE("${license}");\n`;
const NOTE = 'WITH Linux-syscall-note';
const UAPI = { path: 'include/uapi/linux/gauge.h' };
const NO_FOLDER = { files: {} };
const FLAT_FOLDER = {
  files: { 'LICENSES/GPL-2.0-only.txt': 'Text', 'LICENSES/LicenseRef-Gauge.txt': 'Text' },
};

function accepts(expression: string, rest: Partial<ValidCase> = {}, body = BODY): ValidCase {
  return {
    name: `${expression.slice(0, 50)} ${rest.path ?? ''} ${JSON.stringify(body.slice(0, 50))}`,
    code: source(expression, body),
    files,
    ...rest,
  };
}

function mends(expression: string, mended: string, rest: Partial<InvalidCase> = {}): InvalidCase {
  const findings = [{ line: 1, fix: 'review' as const, caveat: mended }];
  return { ...accepts(expression, rest), findings, output: source(mended) };
}

function rejects(
  expression: string,
  message: RegExp,
  rest: Partial<InvalidCase> = {},
  body = BODY,
): InvalidCase {
  return { ...accepts(expression, rest, body), findings: [{ line: 1, fix: null, message }] };
}

testRule(spdxLicense, {
  valid: [
    accepts('GPL-2.0'),
    accepts('GPL-2.0-only'),
    accepts('(GPL-2.0+ or mit)'),
    accepts(`((GPL-2.0 ${NOTE}) OR BSD-3-Clause)`, UAPI),
    accepts(`GPL-2.0-only ${NOTE}`, UAPI),
    accepts('GPL-2.0 OR MIT OR BSD-2-Clause'),
    accepts('MIT', UAPI),
    accepts('GPL-2.0', { path: 'include/uapi/Kbuild' }),
    accepts('GPL-3.0-or-later', NO_FOLDER),
    accepts(`GPL-2.0 ${NOTE} OR LicenseRef-Gauge`, NO_FOLDER),
    accepts('GPL-2.0 OR LicenseRef-Gauge', FLAT_FOLDER),
    accepts('MIT', { files: { 'LICENSES/vendor-notes.txt': 'Text' } }),
    accepts('GPL-2.0+', {}, block(GPL_LATER) + declare('GPL v2')),
    accepts('GPL-2.0 OR MIT', {}, block(MIT) + declare('GPL')),
    accepts('MIT', {}, declare('GPL')),
    accepts('BSD-3-Clause', {}, declare('Dual BSD/GPL')),
    accepts('GPL-2.0', {}, block('Released under the GPL.')),
    accepts('GPL-2.0', {}, block(`Portions of this file came with these terms:\n${MIT}`)),
    accepts('GPL-2.0', {}, `// ${declare('Proprietary')}/*\n${declare('Proprietary')}*/\n`),
    accepts('GPL-2.0', {}, `// ${tag('GPL-2.0-only')}\n`),
    accepts('GPL-2.0', {}, `// SPDX-SnippetBegin\n// ${tag('MIT')}\n`),
    { name: "a function's tag", code: `${block(GPL_ONLY)}${BODY}// ${tag('MIT')}\n` },
    { name: 'a tag of two lines', code: `// ${tag('GPL-2.0 OR')}\n// MIT\n${block(MIT)}` },
    {
      name: 'a wrong tag that was not touched',
      base: source('GPL'),
      code: source('GPL', `${BODY}int more;\n`),
    },
  ],
  invalid: [
    mends('GPLv2', 'GPL-2.0'),
    mends('GPL v2 or later', 'GPL-2.0-or-later'),
    mends('GPL-2.0 or later', 'GPL-2.0-or-later'),
    mends('GPL-2.0-onyl', 'GPL-2.0-only'),
    mends('GLP-2.0+', 'GPL-2.0+'),
    mends('(GPL2 OR BSD-3)', '(GPL-2.0 OR BSD-3-Clause)'),
    mends('GPL-2.0 OR BSD-3-Clase', 'GPL-2.0 OR BSD-3-Clause'),
    mends('Apache2', 'Apache-2.0', NO_FOLDER),
    mends('LGPL-2.0-only', 'LGPL-2.0'),
    mends('GPL-2.0 WITH Linux-syscal-note', `GPL-2.0 ${NOTE}`),
    mends(`GPL-2.0 ${NOTE} OR MIT`, `(GPL-2.0 ${NOTE}) OR MIT`),
    mends('GPL-2.0', `GPL-2.0 ${NOTE}`, UAPI),
    mends('GPLv2', `GPL-2.0 ${NOTE}`, UAPI),
    mends('LGPL-2.1-only', `LGPL-2.1 ${NOTE}`, UAPI),
    mends('(GPL-2.0+ AND LGPL-2.1) OR MIT', `((GPL-2.0+ ${NOTE}) AND (LGPL-2.1 ${NOTE})) OR MIT`, UAPI),

    rejects('', /names no licence/),
    rejects('GPL', /not an SPDX licence identifier/),
    ...[
      'GPL>=2',
      'GPL >= 2',
      'GPL-2.x',
      'GPL-2.0~',
      'GPL-2.0-or',
      'GPL-2.0-up',
      'GPL-2.0p',
      'GPL-2.0-',
      '!GPL-2.0',
      'GPL-2/3',
      'LGPLv2',
      'NGPL-2.0',
      'MIT-X',
      'MITT',
      'BSD-3-Clause-X',
    ].map((typed) => rejects(typed, /not an SPDX/)),
    rejects('GPL-2.1', /nearest is/),
    rejects('GPL-3.0', /not among the licences/),
    rejects('GPLv3', /nearest is `GPL-3.0`/),
    rejects('MIT', /not among the licences/, FLAT_FOLDER),
    rejects(`MIT ${NOTE}`, /does not allow/),
    rejects('LGPL-2.0', /does not allow/, UAPI),
    rejects('(GPL-2.0 OR MIT', /not an SPDX expression/),
    rejects('GPL-2.0 MIT', /not an SPDX expression/),
    rejects('MIT` @team', /^`MIT' @team` is not/),
    rejects('('.repeat(5000), /too long/),

    rejects('GPL-2.0', /`GPL-2.0`, but the notice on line 3 grants `GPL-2.0-or-later`/, {}, block(GPL_LATER)),
    rejects('GPL-2.0+', /grants `GPL-2.0-only`/, {}, block(GPL_ONLY)),
    rejects('GPL-2.0', /grants `MIT`/, UAPI, block(MIT)),
    rejects('GPLv2', /nearest is `GPL-2.0`.*grants `MIT`/, {}, block(MIT)),
    rejects('MIT', /without naming a version/, {}, block('Released under the GPL.')),
    rejects('GPL-2.0', /line 2 has `MODULE_LICENSE\("Dual BSD\/GPL"\)`/, {}, declare('Dual BSD/GPL')),
    rejects(
      'GPL-2.0',
      /MODULE_LICENSE\(TERMS\)/,
      {},
      '#define TERMS "Proprietary"\nMODULE_LICENSE(TERMS);\n',
    ),
    rejects('GPL-2.0', /Proprietary/, { path: 'a.rs' }, 'module! {\n    license: "Proprietary",\n}\n'),
    {
      ...accepts('GPL-2.0', {}, `// ${tag('MIT')}\n`),
      findings: [{ line: 2, fix: null, message: /second tag says `MIT`.*line 1 says `GPL-2.0`/ }],
    },
  ],
});

it('reads only the licence file that a valid tag names, and only once', () => {
  const filesRead: string[] = [];
  const repository = {
    read: (paths: readonly string[]) =>
      paths.map((path) => {
        const entry = storedEntry(files, path);
        if (entry?.kind !== 'file') return entry;
        filesRead.push(path);
        return { ...entry, text: Buffer.from(entry.bytes).toString() };
      }),
  };
  expect(validityOf(repository, 'GPL-2.0-only').isValid).toBe(true);
  expect(validityOf(repository, 'GPL-2.0-only').isValid).toBe(true);
  expect(filesRead).toEqual(['LICENSES/preferred/GPL-2.0']);
});
