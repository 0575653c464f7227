import { describe, expect, it } from 'vitest';
import { readNotice } from '../../../src/licence/notice/read-notice.js';
import { bsd, GPL_LATER, GPL_ONLY, ISC_GRANT, MIT, NAME_CLAUSE } from '../fixtures.js';

const ADVERTISING = `3. All advertising materials mentioning features or use of this software must display the
   following acknowledgement: This product includes software developed by the Gauge Project.`;

const AS_IN_MIT = 'THE SOFTWARE IS PROVIDED "AS IS", WITHOUT WARRANTY OF ANY KIND.';

describe('reading a notice', () => {
  it.each([
    [GPL_ONLY, 'GPL-2.0-only'],
    [GPL_LATER, 'GPL-2.0-or-later'],
    ['Released under GPLv2.', 'GPL-2.0-only'],
    ['Licence: GPLv2+', 'GPL-2.0-or-later'],
    ['Licensed under the GPL-2 or later.', 'GPL-2.0-or-later'],
    ['Under the terms of version 2 of the GNU General Public License.', 'GPL-2.0-only'],
    ['Under the GNU GPL, version 3 or any later version.', 'GPL-3.0-or-later'],
    ['Under version 2.1 of the GNU Lesser General Public License.', 'LGPL-2.1-only'],
    ['Under the GNU Library General Public License, version 2 or later.', 'LGPL-2.0-or-later'],
    [`Based on the older gauge driver.\n${GPL_ONLY}`, 'GPL-2.0-only'],
    [MIT, 'MIT'],
    ['Released under the MIT license.', 'MIT'],
    [`${MIT}\nExcept as contained in this notice, the name of the X Consortium shall not be used.`, 'X11'],
    [
      `${ISC_GRANT}, provided that the above copyright notice and this permission notice appear in all copies.`,
      'ISC',
    ],
    [`${ISC_GRANT}.\nTHE SOFTWARE IS PROVIDED "AS IS".`, '0BSD'],
    [bsd(), 'BSD-2-Clause'],
    [bsd(NAME_CLAUSE), 'BSD-3-Clause'],
    [bsd(`${ADVERTISING}\n${NAME_CLAUSE}`), 'BSD-4-Clause'],
    [bsd(NAME_CLAUSE, "NO EXPRESS OR IMPLIED LICENSES TO ANY PARTY'S PATENT RIGHTS."), 'BSD-3-Clause-Clear'],
    ['Licensed under the Apache License, Version 2.0.', 'Apache-2.0'],
    [`This file is dual-licensed.\na) ${GPL_LATER}\nb) ${MIT}`, 'GPL-2.0-or-later OR MIT'],
    [
      bsd(`${NAME_CLAUSE}\nAlternatively, it may be used under the GPL version 2.`),
      'GPL-2.0-only OR BSD-3-Clause',
    ],
    [
      `This software is available to you under a choice of one of two licenses. You may choose to be licensed
under the terms of the GNU General Public License (GPL) Version 2, available from the file COPYING in the main
directory of this source tree, or the OpenIB.org BSD license below:\n\n${bsd('', AS_IN_MIT)}`,
      'GPL-2.0-only OR Linux-OpenIB',
    ],
    ['Licensed under GPL-2.0 or MPL-2.0.', 'GPL-2.0-only OR MPL-2.0'],
    ['Licensed under the MIT license or, at your option, the GPL v2 or later.', 'GPL-2.0-or-later OR MIT'],
    ['Licensed under GPL-2.0-or-later.', 'GPL-2.0-or-later'],
    ['Dual-licensed under GPLv2 and MIT.', 'GPL-2.0-only OR MIT'],
    [`${GPL_ONLY}\n\nGenerated: do not edit.`, 'GPL-2.0-only'],
    ['Licensed under GPL-2.0-only.', 'GPL-2.0-only'],
    ['License: GPL-2.0+\nAuthor: The Gauge Authors', 'GPL-2.0-or-later'],
    [`Driver for a dual-port gauge.\n${GPL_ONLY}`, 'GPL-2.0-only'],
    [`Copyright 2024 Example Corp. All rights reserved.\n${GPL_ONLY}`, 'GPL-2.0-only'],
    [`${GPL_ONLY}\n\nThe gauge has two channels.`, 'GPL-2.0-only'],
    ['Licensed under the GPL v2, see COPYING for details.', 'GPL-2.0-only'],
    [
      'This file is part of Gauge.\n\nGauge is free software: you can redistribute it under GPLv3.',
      'GPL-3.0-only',
    ],
    ['The files in this folder are under the MIT license.', 'MIT'],
  ])('recognises notice %# as its licence', (text, expression) => {
    expect(readNotice(text)).toMatchObject({ kind: 'licenses', ids: expression.split(' OR ') });
  });

  it.each([
    ['two versions', 'Under the GNU GPL version 2 or version 3.'],
    ['later versions, ruled out', 'Under the GNU GPL version 2, and not under any later version.'],
    ['a version that does not exist', 'Under the GNU GPL version 2.1.'],
    ['a vague LGPL', 'Licensed under LGPLv2.'],
    ['an exception', `${GPL_ONLY} As a special exception, you may link it with anything.`],
    ['a further BSD condition', bsd(`${NAME_CLAUSE}\n4. It may run only on the holder's chips.`)],
    ['a further MIT condition', MIT.replace('THE SOFTWARE', 'You must send a postcard.\nTHE SOFTWARE')],
    ['BSD without its variant', 'Dual-licensed under the GPL version 2 and a BSD license.'],
    ['a choice with an unknown licence', `${GPL_ONLY} Or, at your option, under the Gauge Terms.`],
    ['two licences and no choice', `${GPL_ONLY}\n${MIT}`],
    ['a part of the file', `Portions of this file are covered thus:\n${MIT}`],
    ["the licence of the code's origin", 'Based on the vendor kit (GPL-2.0).'],
    ['a denial', 'This file is not licensed under the GPL version 2.'],
    ['a pointer elsewhere', 'See LICENSE for the terms.'],
    ['half of a choice of versions', 'Under the GNU GPL, either version 2 of the License.'],
    ['"only" and "or later"', 'Under the GNU GPL version 2 only, or later.'],
    ['a grant without its condition', MIT.replace(/The above[^.]*\./, '')],
    ['a grant without one of its rights', bsd().replace('forms are', 'forms, without modification, are')],
    ['a condition in the place of a name', bsd(NAME_CLAUSE.replace('the holder', 'any commercial user'))],
    ['a condition within a disclaimer', bsd('', 'THIS SOFTWARE IS PROVIDED "AS IS" FOR EVALUATION.')],
    ['a condition between two clauses', bsd('\n3. Send a postcard.\n')],
    ['the text of another version', `${GPL_ONLY}\nSee the GNU GPL version 3 for more details.`],
    ['a sign before the version', 'Licensed under the GPL >= 2.'],
    ['a question', 'Licensed under the GPL v2?'],
    ['a condition before it', `Except for the blob.\n\n${GPL_ONLY}`],
    ['the licence of what it uses', 'Uses libsum.\nLicense: MIT'],
    ['a choice of one', `This file is dual licensed.\n${GPL_ONLY}`],
    ['both of two', 'Licensed under GPL-2.0 and MIT.'],
    ['free software that is not this', 'Libsum is free software; you can redistribute it under GPLv3.'],
  ])('does not conclude from %s', (_name, text) => {
    expect(readNotice(text)).toMatchObject({ kind: 'unrecognised' });
  });

  const GRANTS = [
    'Licensed under the GNU General Public License, version 2',
    'Released under the MIT license',
    'License: GPLv2',
  ];

  it.each([
    'onwards',
    'and up',
    'or 3',
    '3',
    'or any successor',
    '/ v3',
    'at least',
    'with the Linux syscall note',
    'WITH Classpath-exception-2.0',
    'plus an exemption for firmware',
    'or CDDL',
    'or the Gauge Terms',
    'until 2030',
    'to customers of Example Inc',
    'if built into the kernel',
    '(the table excepted)',
  ])('does not conclude from a grant that goes on: %s', (rest) => {
    for (const grant of GRANTS)
      for (const gap of [' ', ', ', '\n', '.\n'])
        expect(readNotice(`${grant}${gap}${rest}.`)?.kind, grant + gap).toBe('unrecognised');
  });

  it.each([
    'This file must not be',
    'THIS FILE IS NOT',
    'This file is no longer',
    'It was once',
    'The firmware is',
    'The checksum routine:',
    'Uses libsum, which is',
    'Taken from libsum.',
    'We hope to have it',
  ])('does not conclude from a grant that is led up to: %s', (lead) => {
    for (const gap of [' ', '\n'])
      expect(readNotice(`${lead}${gap}licensed under the GPL version 2.`)?.kind, gap).toBe('unrecognised');
  });

  const OWN_TERMS = [
    'This file is a trade secret of Example Corp.',
    'Example Corp. Confidential',
    'For internal use only.',
    'Do not distribute.',
    'Not for resale.',
    'Provided under NDA.',
    'Property of Example Corp.',
    'This code belongs to Example Corp.',
    'Unpublished work.',
    'Copying is forbidden.',
    'No part of it may be reproduced.',
    'Use of this software needs a support plan.',
    'This driver may be used only with our boards.',
    'For evaluation purposes.',
    'Free for non-commercial use.',
    'Do whatever you want with it.',
    'Subject to the agreement that you signed.',
    'Same terms as Perl.',
    'See https://example.com/legal/sdk',
    'CC-BY-4.0',
    'Streng vertraulich.',
    '未经许可不得复制',
  ];

  it.each(OWN_TERMS)('takes this for terms, alone or beside a grant: %s', (terms) => {
    for (const text of [
      terms,
      `${terms}\n${GPL_ONLY}`,
      `${terms}\n\n${MIT}`,
      `${GPL_LATER}\n\nA gauge.\n\n${terms}`,
    ])
      expect(readNotice(text)?.kind, text).toBe('unrecognised');
  });

  it.each([
    'Or any version after it.',
    'Military users are excluded.',
    'You owe us a postcard.',
    'Only on our chips.',
  ])('does not conclude when the next paragraph says: %s', (text) =>
    expect(readNotice(`${GPL_ONLY}\n\n${text}`)?.kind).toBe('unrecognised'),
  );

  it.each(['A gauge.', 'Copyright 2024 The Gauge Authors', '1. Reset the chip.\n2. Read it.', ''])(
    'finds no notice in %j',
    (text) => expect(readNotice(text)).toBeUndefined(),
  );

  it.each([
    'Copyright 2024 Example Corp. All rights reserved.',
    'See COPYING.',
    'This software is provided "as is".',
  ])('finds no grant in %j', (text) => expect(readNotice(text)?.kind).toBe('no-grant'));

  it('points at what it did not understand', () => {
    const text = `${GPL_ONLY}\nSend a postcard.`;
    expect(readNotice(text)?.offset).toBe(text.indexOf('Send'));
  });

  it('does not invent a version', () => {
    expect(readNotice('Licensed under the GPL.\n\n2 channels are supported.')).toMatchObject({
      kind: 'unversioned',
    });
  });
});
