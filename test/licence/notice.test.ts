import { describe, expect, it } from 'vitest';
import { readNotice } from '../../src/licence/notice.js';
import { bsd, GPL_LATER, GPL_ONLY, ISC_GRANT, MIT, NAME_CLAUSE } from './fixtures.js';

const ADVERTISING = '3. All advertising materials must name the holder.';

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
      `You have a choice of two licenses: the GPL version 2, or the OpenIB.org BSD license.\n${bsd()}`,
      'GPL-2.0-only OR Linux-OpenIB',
    ],
  ])('recognises notice %# as its licence', (text, expression) => {
    expect(readNotice(text)).toEqual({ kind: 'licenses', ids: expression.split(' OR ') });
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
  ])('does not conclude from %s', (_name, text) => {
    expect(readNotice(text)).toEqual({ kind: 'unrecognised' });
  });

  it('does not invent a version', () => {
    expect(readNotice('Licensed under the GPL. 2 channels are supported.')).toMatchObject({
      kind: 'unversioned',
    });
  });
});
