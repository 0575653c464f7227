import type { GnuLicense } from './expression.js';

/** What the words of a notice say about the GNU licences. */
export interface GnuGrants {
  /** Identifiers of the licences that are named with a version. */
  readonly ids: readonly string[];
  /** A licence is granted, but with no version. */
  readonly unversioned: GnuLicense['family'] | undefined;
  /** A licence is named with its version, but not in the words of a grant. */
  readonly isInPassing: boolean;
  /** Something about versions was not understood. */
  readonly isUnclear: boolean;
}

const NAME =
  /\b(?:(lesser|library|affero) (?:gnu )?)?(?:(?:general public|gnu public|gnu general) license|([al])?gpl)\b/g;
const NUMBER = String.raw`([123](?:\.\d)?)(?![\w.])`;
const VERSION_BEFORE = new RegExp(
  String.raw`\b(?:version|v) ${NUMBER}((?: only| or (?:any )?later)?) of the (?:gnu )?$`,
);
/** Only words that belong to the licence's name may lie between it and its version. */
const VERSION_AFTER = new RegExp(
  String.raw`^(?: (?:l?gpl|the|gnu|license|as|published|by|free|software|foundation|fsf|inc|either|only|in|using|under))* (?:version|ver|v) ${NUMBER}`,
);
const OR_LATER =
  /^(?: (?:of|the|that|this|named|license|l?gpl|as|published|by|free|software|foundation|june|1991))* (?:\+|(?:or|and) (?:at your (?:option|choice|discretion) )?(?:any )?(?:later|newer|higher|greater|above)\b)/;
const SECOND_VERSION = /^(?: of the license)? (?:or|and) (?:at your option )?(?:version |v )?\d\b/;
const ANY_LATER = /\b(?:(?:later|newer|subsequent|future|any|other) versions?|or later)\b/g;
const GRANTING =
  /\b(?:under|terms(?: and conditions)? of|subject to|covered by|license|is)(?: the)?(?: gnu)? $/;
const VERSIONS: Record<GnuLicense['family'], readonly string[]> = {
  GPL: ['1.0', '2.0', '3.0'],
  LGPL: ['2.0', '2.1', '3.0'],
  AGPL: ['3.0'],
};
const REACH = 160;

/** `words` is a notice in lower case, without punctuation. */
export function gnuGrants(words: string): GnuGrants {
  const ids = new Set<string>();
  let unversioned: GnuGrants['unversioned'];
  let isUnclear = false;
  let isGranted = false;
  for (const match of words.matchAll(NAME)) {
    const family = familyOf(match[1] ?? match[2]);
    const before = words.slice(Math.max(0, match.index - REACH), match.index);
    const after = words.slice(match.index + match[0].length).slice(0, REACH);
    const leading = VERSION_BEFORE.exec(before);
    const trailing = leading ? null : VERSION_AFTER.exec(after);
    const number = (leading ?? trailing)?.[1];
    const grants = leading !== null || GRANTING.test(before);
    isGranted ||= grants;
    if (number === undefined) {
      if (grants) unversioned ??= family;
      continue;
    }
    const version = number.includes('.') ? number : `${number}.0`;
    const rest = after.slice(trailing?.[0].length ?? 0);
    const orLater = OR_LATER.test(rest) || (leading?.[2] ?? '').includes('later');
    // Version 2 was the Library GPL; people who write "LGPLv2" mostly mean 2.1.
    const isVagueLgpl = family === 'LGPL' && number === '2' && !orLater && match[1] !== 'library';
    if (isVagueLgpl || SECOND_VERSION.test(rest) || !VERSIONS[family].includes(version)) isUnclear = true;
    ids.add(`${family}-${version}-${orLater ? 'or-later' : 'only'}`);
  }
  const found = [...ids];
  if (found.length > 0 && !found.some((id) => id.endsWith('later')) && words.search(ANY_LATER) >= 0)
    isUnclear = true;
  return {
    ids: found,
    unversioned: found.length === 0 ? unversioned : undefined,
    isInPassing: found.length > 0 && !isGranted,
    isUnclear,
  };
}

function familyOf(qualifier: string | undefined): GnuLicense['family'] {
  if (qualifier === undefined) return 'GPL';
  return qualifier.startsWith('a') ? 'AGPL' : 'LGPL';
}
