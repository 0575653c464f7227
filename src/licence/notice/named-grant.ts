// A sentence that grants a licence by its name, such as "This file is licensed under the GPL, version 2".

import { compile } from './template.js';

const WORK = `(files?|source code form|program|software|driver|code|source [code|file]|library|module|work|header [file]|script|package|project|application|device tree [file])`;
export const THIS_WORK = `([the contents of] (this|these) ${WORK} [and (its|the accompanying|associated) (documentation|materials)]
  | [all] [the] (files|code) (in this (folder|directory|repository)|contained herein))`;

const MAY_DO = `you (can|may|are free to) {use copy modify distribute redistribute re and or it them} [this ${WORK}]`;
const GRANTED = `(licensed|released|distributed|provided|published|offered|available|copied|used|redistributed|modified|placed|made)`;
const IS_GRANTED = `[dual|dually|freely] ${GRANTED} ([and] [or] ${GRANTED})* [to you]`;
const TERMS_OF = `[the] (terms [and conditions]|conditions|provisions) of`;
const UNDER = `[either] (under|according to) [either] [${TERMS_OF}]`;
const OPTION = `at your (option|choice|discretion)`;
const LEAD = `(
  [(${THIS_WORK}|this) is free software [and]] ${MAY_DO} ${UNDER}
  | [(${THIS_WORK}|this) [is|are|(may|can) be] [free software] [and is]] [also] ${IS_GRANTED} ${UNDER}
  | [[use of] ${THIS_WORK} (is|are)] (${UNDER} | (subject to|covered by|governed by) [${TERMS_OF}])
  | [dual] license [terms|is]
)`;

export const GNU_NAME = `[the] ([gnu] [lesser|library|affero] [gnu] (general public|gnu public|gnu general) license [[the] (gpl|lgpl)]
  | [gnu] (gpl|lgpl|agpl) [license])`;
const PUBLISHER = `[as] published by [the] (free software foundation [inc]|fsf) [675 mass ave cambridge ma 02139 usa]`;
const LATER = `(or|and) [${OPTION}] [any] (later|newer|higher|greater|above) [version] [${OPTION}]`;
const NUMBER = `[only] [version] # [only] [of (the|that|this) [named] (license|gpl|lgpl)] [[dated] [june] 1991] [only]`;
const GNU = `(
  [the] version # [only|${LATER}] of ${GNU_NAME} [${PUBLISHER}] [${LATER}]
  | ${GNU_NAME} [${PUBLISHER}] [[either|in|using|under] ${NUMBER} [and only version #] [[the] (gpl|gpl version #|license)] [${PUBLISHER}] [${LATER}] [${PUBLISHER}]]
)`;

const OTHERS = Object.entries({
  MIT: 'mit',
  X11: 'x 11',
  ISC: 'isc',
  Zlib: 'zlib',
  'BSD-2-Clause': '(bsd (2|two) clause|(2|two) clause bsd)',
  'BSD-3-Clause': '(bsd (3|three) clause|(3|three) clause bsd)',
  'Apache-2.0': 'apache [license] [version] (2|2.0)',
  'MPL-1.1': '(mpl|mozilla public license) [version] 1.1',
  'MPL-2.0': '(mpl|mozilla public license) [version] (2|2.0)',
});
const OTHER = `[the] (${OTHERS.map(([, name]) => name).join('|')}) [license] [the license]`;
const LICENCE = `(${GNU}|${OTHER})`;

export const NAMED_GRANT = `(
  [${THIS_WORK} is] dual licensed ${UNDER} ${LICENCE} and ${LICENCE}
  | ${LEAD} ${LICENCE} [or [${OPTION}] [${UNDER}] ${LICENCE} [${OPTION}]]
)`;

const VERSIONS: Record<string, readonly string[]> = {
  GPL: ['1.0', '2.0', '3.0'],
  LGPL: ['2.0', '2.1', '3.0'],
  AGPL: ['3.0'],
};
const NAMED = new RegExp(compile(LICENCE).source, 'g');
const OTHER_NAMES = OTHERS.map(([id, name]) => ({ id, name: new RegExp(compile(name).source) }));

/**
 * The licences that the words of a grant name: an identifier, or a GNU family where no version is given.
 * Undefined for one that is not clear.
 */
export function licencesNamed(words: string): (string | undefined)[] {
  return [...words.matchAll(NAMED)].map(
    ([named]) => OTHER_NAMES.find(({ name }) => name.test(named))?.id ?? gnuIdentifier(named),
  );
}

function gnuIdentifier(words: string): string | undefined {
  const family = /affero|agpl/.test(words) ? 'AGPL' : /lesser|library|lgpl/.test(words) ? 'LGPL' : 'GPL';
  const [number, ...others] = new Set(words.match(/(?<= )\d(?:\.\d)?(?!\S)/g));
  if (number === undefined) return family;
  const version = number.includes('.') ? number : `${number}.0`;
  const orLater = /later|newer|higher|greater|above/.test(words);
  // "Either version 2" has lost its second half.
  if (others.length > 0 || words.includes(orLater ? 'only' : 'either')) return undefined;
  // Version 2 was the Library GPL; people who write "LGPLv2" mostly mean 2.1.
  if (family === 'LGPL' && number === '2' && !orLater && !words.includes('library')) return undefined;
  return VERSIONS[family]?.includes(version)
    ? `${family}-${version}-${orLater ? 'or-later' : 'only'}`
    : undefined;
}
