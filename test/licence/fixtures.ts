export const BODY = 'int level;\n';

export const tag = (expression: string) => `SPDX-License-Identifier: ${expression}`;

export function block(text: string) {
  return `/*\n${text.replace(/^/gm, ' * ').replace(/ $/gm, '')}\n */\n`;
}

const declares = (...ids: string[]) => ids.map((id) => `Valid-License-Identifier: ${id}\n`).join('');

/** A repository laid out as a kernel tree is. */
export const KERNEL_FILES = {
  Makefile: 'VERSION = 6\nPATCHLEVEL = 1\nSUBLEVEL = 0\n',
  COPYING: `This tree is offered as:\n\n\t${tag('GPL-2.0 WITH Linux-syscall-note')}\n`,
  'LICENSES/preferred/GPL-2.0': declares('GPL-2.0', 'GPL-2.0-only', 'GPL-2.0+', 'GPL-2.0-or-later'),
  'LICENSES/preferred/LGPL-2.0': declares('LGPL-2.0', 'LGPL-2.0+'),
  'LICENSES/preferred/LGPL-2.1': declares('LGPL-2.1', 'LGPL-2.1-only', 'LGPL-2.1+', 'LGPL-2.1-or-later'),
  'LICENSES/preferred/MIT': declares('MIT'),
  'LICENSES/preferred/BSD-2-Clause': declares('BSD-2-Clause'),
  'LICENSES/preferred/BSD-3-Clause': declares('BSD-3-Clause'),
  'LICENSES/exceptions/Linux-syscall-note':
    'SPDX-Exception-Identifier: Linux-syscall-note\nSPDX-Licenses: GPL-2.0, GPL-2.0+, LGPL-2.1, LGPL-2.1+\n',
};

// The operative sentences of the standard licences, without most of their disclaimers.
export const GPL_ONLY = 'You may use this driver under the GNU General Public License\nversion 2.';
export const GPL_LATER =
  'You may use this driver under the GNU General Public License;\neither version 2 of the License, or (at your option) any later version.';
export const MIT = `Permission is hereby granted, free of charge, to any person obtaining a copy
of this software to deal in the Software without restriction, subject to the following conditions:

The above copyright notice and this permission notice shall be included in all
copies or substantial portions of the Software.

THE SOFTWARE IS PROVIDED "AS IS".`;

export const ISC_GRANT = `Permission to use, copy, modify, and/or distribute this software for any
purpose with or without fee is hereby granted`;

export const NAME_CLAUSE = `3. Neither the name of the holder nor those of its contributors may be used to endorse or promote
   products without specific prior written permission.`;

export const bsd = (more = '', disclaimer = 'THIS SOFTWARE IS PROVIDED BY THE AUTHOR "AS IS".') =>
  `Redistribution and use in source and binary forms are permitted on these conditions:
1. Redistributions of source code must retain the above copyright notice.
2. Redistributions in binary form must reproduce the above copyright notice in the
   materials provided with the distribution.
${more}
${disclaimer}`;
