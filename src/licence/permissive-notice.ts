/** Stands for a grant whose wording is that of no licence known here. */
export const UNKNOWN = '?';

const MIT_CONDITION =
  /^the above copyright notice.{0,120}?(?:(?:portions|substantial \w+) of the software|in all copies(?! or))/;
const BSD_GRANT = /redistribution and use in source and binary forms/g;
const BSD_SOURCE_CLAUSE = /^.{0,140}?must retain the (?:above )?copyright notice(?: immediately)?/;
const BSD_BINARY_CLAUSE =
  /in binary form must reproduce the above copy.{0,140}?provided with the distribution/;
const BSD_NAME_CLAUSE =
  /^ (?:\w )?(?:neither|the names?) .{0,220}?endorse or promote .{0,90}?(?:written|prior) permission/;
const BSD_ADVERTISING_CLAUSE =
  /^ (?:\w )?all advertising materials .{0,400}?(?= (?:\w )?(?:neither|the names?) )/;
/** What may follow the last condition. Anything else could be one more. */
const AFTER_CONDITIONS =
  /^(?: (?:th(?:is|e) software is provided|alternatively|no warranty|disclaimer)\b|\s*$| \|)/;

const BY_NAME: readonly (readonly [RegExp, string])[] = [
  [/\b(?:under|or|and) (?:the )?(?:terms of the )?mit(?: license| \|| *$)|\blicense mit\b/, 'MIT'],
  [/\b(?:under|or) (?:the )?(?:terms of the )?isc license/, 'ISC'],
  [/\b(?:bsd (?:2|two) clause|(?:2|two) clause bsd)\b(?! patent)/, 'BSD-2-Clause'],
  [/\b(?:bsd (?:3|three) clause|(?:3|three) clause bsd)\b(?! clear)/, 'BSD-3-Clause'],
  [/\bapache license (?:version |v )?2(?:\.0)?\b/, 'Apache-2.0'],
  [/\bmozilla public license (?:version |v )?1\.1\b/, 'MPL-1.1'],
  [/\bmozilla public license (?:version |v )?2\.0\b/, 'MPL-2.0'],
  [/\baltered source versions must be plainly marked as such\b/, 'Zlib'],
];

/** The licences other than GNU's that a notice grants. `words` is in lower case, without punctuation. */
export function permissiveGrants(words: string): string[] {
  const fromText = [
    ...after(words, /permission is hereby granted/g).map(mitVariant),
    ...after(words, /permission to use copy/g).map(iscVariant),
    ...after(words, BSD_GRANT).map((terms) => bsdVariant(terms, words)),
  ];
  const byName = BY_NAME.filter(([name]) => name.test(words)).map(([, id]) => id);
  return [...new Set([...fromText, ...byName])];
}

/** The text that follows each occurrence, as far as a licence's terms reach. */
function after(words: string, opening: RegExp): string[] {
  return [...words.matchAll(opening)].map(({ 0: found, index }) =>
    words.slice(index + found.length, index + 2000),
  );
}

function mitVariant(terms: string): string {
  if (
    !/^ free of charge to any person obtaining a copy/.test(terms) ||
    /to deal with the software/.test(terms)
  )
    return UNKNOWN;
  if (/except as contained in this notice/.test(terms))
    return terms.includes('x consortium') ? 'X11' : UNKNOWN;
  const conditions = /following conditions (.*?)(?:the software is provided|$)/.exec(terms)?.[1];
  if (conditions === undefined) return terms.includes('the software is provided') ? UNKNOWN : 'MIT';
  const extra = conditions.replace(MIT_CONDITION, '');
  return /^(?:\s*$| ?\|)/.test(extra) ? 'MIT' : UNKNOWN;
}

function iscVariant(terms: string): string {
  const grant =
    /^ modify and (?:or )?distribute this software for any purpose with or without fee is hereby granted/;
  if (!grant.test(terms)) return UNKNOWN;
  const rest = terms.replace(grant, '');
  const condition =
    /^ provided that the above copyright notice and this permission notice appear in all copies/;
  if (condition.test(rest)) return AFTER_CONDITIONS.test(rest.replace(condition, '')) ? 'ISC' : UNKNOWN;
  return rest.startsWith(' the software is provided') ? '0BSD' : UNKNOWN;
}

function bsdVariant(terms: string, words: string): string {
  const binary = BSD_BINARY_CLAUSE.exec(terms);
  if (!BSD_SOURCE_CLAUSE.test(terms) || !binary || binary.index > 330) return UNKNOWN;
  const afterBinary = terms.slice(binary.index + binary[0].length);
  const afterAdvertising = afterBinary.replace(BSD_ADVERTISING_CLAUSE, '');
  const rest = afterAdvertising.replace(BSD_NAME_CLAUSE, '');
  const hasNameClause = rest !== afterAdvertising;

  if (hasNameClause && rest.startsWith(' no express or implied licenses to any party s patent rights'))
    return 'BSD-3-Clause-Clear';
  if (!AFTER_CONDITIONS.test(rest)) return UNKNOWN;
  if (afterAdvertising !== afterBinary) return hasNameClause ? 'BSD-4-Clause' : UNKNOWN;
  if (hasNameClause) return 'BSD-3-Clause';
  // OpenIB's licence is the two conditions of BSD with the disclaimer of MIT.
  const isOpenIb =
    rest.startsWith(' the software is provided as is without warranty') || words.includes('openib');
  return isOpenIb ? 'Linux-OpenIB' : 'BSD-2-Clause';
}
