// The sentences that a notice may be made of. See `compile` for the notation.

import { GNU_NAME, NAMED_GRANT, THIS_WORK } from './named-grant.js';
import { compile } from './template.js';

/** A licence that is spelt out, by its clauses in their order. The first is its grant. */
export const SPELT_OUT: Readonly<Record<string, string>> = {
  'mit keep-notice': 'MIT',
  'mit keep-notice x-consortium': 'X11',
  isc: 'ISC',
  'isc-without-condition': '0BSD',
  'bsd source binary': 'BSD-2-Clause',
  'bsd source binary no-endorsement': 'BSD-3-Clause',
  'bsd source binary no-endorsement no-patents': 'BSD-3-Clause-Clear',
  'bsd source binary advertising no-endorsement': 'BSD-4-Clause',
  'zlib origin altered unremoved': 'Zlib',
};

const ISC =
  'permission to use copy modify (and|and or) distribute this software for any purpose with or without fee is hereby granted';
const NOTICE_AND_LIST = `the [above] (copyright|copy) notice [immediately at the beginning of the file]
  [this list of conditions and the following disclaimer]`;

const CLAUSES = {
  mit: `permission is hereby granted free of charge to any person obtaining a copy of this (software|source file)
    [and associated documentation files] [the software] to deal in the software without restriction
    [including without limitation [on] the rights to use copy modify merge publish distribute (sublicense|sub license)
    and or sell copies of the software and to permit persons to whom the software is furnished to do so]
    subject to the following conditions`,
  'keep-notice': `the above copyright notice and this permission notice [including the next paragraph] shall be included in all
    copies or substantial portions of the software`,
  'x-consortium': `except as contained in this notice the name of the x consortium shall not be used [in advertising or otherwise
    to promote the sale use or other dealings in this software without prior written authorization from the x consortium]`,
  isc: `${ISC} provided that the above copyright notice and this permission notice appear in all copies`,
  'isc-without-condition': ISC,
  bsd: `redistribution and use in source and binary forms [with or without modification] (are|is) permitted
    [subject to the limitations in the disclaimer below] (provided that the following conditions are met|on these conditions)`,
  source: `redistributions? of source code must retain ${NOTICE_AND_LIST} [without modification]`,
  binary: `redistributions? in binary form must reproduce ${NOTICE_AND_LIST} in the [documentation and or other] materials
    provided with the distribution`,
  advertising: `all advertising materials mentioning features or use of this software must display the following
    acknowledge?ment this product includes software developed by ~`,
  'no-endorsement': `(neither [the names? of] ~ nor ~ may|the names? of ~ may not) be used to endorse or promote products
    [derived from this software] without [specific] prior written permission`,
  'no-patents': 'no express or implied licenses to any party s patent rights [are granted by this license]',
  zlib: `permission is granted to anyone to use this software for any purpose including commercial applications and to alter it
    and redistribute it freely subject to the following restrictions`,
  origin:
    'the origin of this software must not be misrepresented you must not claim that you wrote the original software',
  altered:
    'altered source versions must be plainly marked as such and must not be misrepresented as being the original software',
  unremoved: 'this notice may not be removed or altered from any source distribution',
};

const OFFERS_CHOICE = [
  '[or] alternatively [provided that this notice is retained in full] [it (may|can) be]',
  `[${THIS_WORK} is] dual licensed`,
  `${THIS_WORK} is (provided|licensed|distributed) under a dual {bsd mit gpl version 2} license`,
  'when using or redistributing this file you may do so under either license',
  `${THIS_WORK} is dual licensed you can use it either under the terms of the gpl or the (x 11|mit|bsd) license at your option`,
  `${THIS_WORK} is available to you under a choice of one of two licenses`,
  'or when distributed separately from the linux kernel or incorporated into other software packages subject to the following license',
];

/** The grant of the InfiniBand drivers, whose second licence is spelt out after it. */
const OPENIB = `you may choose to be licensed under the terms of ${GNU_NAME} version 2 available from the file copying in the main
  directory of this source tree or the [openib org] bsd license below`;

const NO_WARRANTY = `{a all and any are as basis but conditions disclaimed either even express expressed fitness for hereby implied
  including infringement is kind limitation limited mer\\w+lity non noninfringement not of or particular purpose
  regard representations software the this title to warranties warranty whether with without good}`;
const NO_LIABILITY = `{a action advised an and any arising business but caused claim connection consequential contract damage damages data
  dealings direct even exemplary for from goods however if in incidental including indirect interruption liability limited loss lost
  negligence not of on or other otherwise out performance possibility procurement profits resulting services software special strict
  substitute such the theory this to tort tortious use way whatsoever whether with}`;
const IT = `(${THIS_WORK}|the (software|program)|it)`;

const DISCLAIMS = [
  `${IT} is distributed in the hope [that] it (will|would) be useful [but] ${NO_WARRANTY}`,
  `${IT} is (provided|distributed|licensed) [by ~] [on an] as is [and ~ disclaims?] ${NO_WARRANTY}`,
  `${IT} is distributed without any warranty ${NO_WARRANTY}`,
  `in no event (shall|will) ~ be [held] liable ${NO_LIABILITY}`,
  `unless required by applicable law or agreed to in writing software distributed under the license is distributed on an as is ${NO_WARRANTY}`,
  'you may not use this file except in compliance with the license',
  'if you use this software in a product an acknowledgment in the product documentation would be appreciated but is not required',
  'and any use by you of this program is subject to the terms of such gnu license',
  'and may be copied distributed and modified under those terms',
  'note that this dual licensing only applies to this file and not this project as a whole',
];

const ADDRESS = `{inc 51 59 675 franklin temple mass st street place ave fifth 5 th floor suite 330 boston cambridge ma 02110 02111 02139 1301 1307 usa}`;
const LICENCE_FILE = `[the] [included|accompanying] [file] [called|named] [linux] (copying|license) [txt|md|gpl|lib] [file]
  {in at the main top level root directory of this linux kernel archive distribution source tree included with package}`;
const FOR_DETAILS = 'for [more|further|full] (details|information)';

/** These only say where the text of a licence is, so they count for nothing beside a grant. */
const POINTS_TO_TEXT = [
  `[please] see ${GNU_NAME} [version #] [at gnuurl] ${FOR_DETAILS} [a copy of which can be found in ${LICENCE_FILE}]`,
  `you should have received (a copy|copies) of ${GNU_NAME} [and ${GNU_NAME}] [version #] [along] with (${THIS_WORK}|~) [see ${LICENCE_FILE}]`,
  `if not [please] (see gnuurl|write to the free software foundation ${ADDRESS} [or see gnuurl])`,
  `[please] see (${LICENCE_FILE}|gnuurl) [${FOR_DETAILS}]`,
  `the full ${GNU_NAME} is included in this distribution in ${LICENCE_FILE}`,
  `you may obtain a copy of (the license|${GNU_NAME}) at [licenseurl|gnuurl]`,
  'if a copy of the mpl was not distributed with this file you can obtain one at (url|licenseurl)',
  'licenseurl',
  'see the license for the specific language governing permissions and limitations under the license',
  `${FOR_DETAILS} [please] see (${LICENCE_FILE}|gnuurl)`,
  'gnuurl',
  'incorporated herein by reference',
  '(gpl license summary|bsd [(2|3) clause] license|[the] mit license [mit]|isc license|license|no warranty|disclaimer)',
];

export type Wording = { readonly pattern: RegExp } & (
  | { readonly role: 'grant' | 'openib' | 'choice' | 'disclaimer' | 'pointer' | 'reservation' | 'numbering' }
  | { readonly role: 'clause'; readonly name: string }
);

function withRole(role: Exclude<Wording['role'], 'clause'>, ...templates: string[]): Wording[] {
  return templates.map((template) => ({ role, pattern: compile(template) }));
}

let compiled: Wording[] | undefined;

/** Compiled on first use, since most runs read no notice. */
export function wordings(): readonly Wording[] {
  return (compiled ??= [
    ...withRole('grant', NAMED_GRANT),
    ...withRole('openib', OPENIB),
    ...Object.entries(CLAUSES).map(([name, text]) => ({
      role: 'clause' as const,
      name,
      pattern: compile(text),
    })),
    ...withRole('choice', ...OFFERS_CHOICE),
    ...withRole('disclaimer', ...DISCLAIMS),
    ...withRole('pointer', ...POINTS_TO_TEXT),
    ...withRole('reservation', 'all rights reserved'),
    ...withRole('numbering', '(1|2|3|4|a|b|c|d|o|i|ii)'),
  ]);
}
