// Key phrases of licence notices. The patterns on words expect lower case and no punctuation.

function anyOf(phrases: readonly RegExp[], flags = ''): RegExp {
  return new RegExp(phrases.map((phrase) => phrase.source).join('|'), flags);
}

/** In the comments at the top of a file, any of these may be a statement about its licence. */
export const TRACE = anyOf(
  [
    /(?<![a-z_])(?:(?:re|un|sub)?licen[cs]|[al]?gpl|bsd\b)/,
    /permission (?:is|to)\b|redistribut(?:e (?:it|this)|ion and|able)|may (?:not )?be (?:used|copied|distributed)/,
    /public[\s*#/]+domain|free software|copyleft|freely|commercial|warrant(?:y|ies)/,
    /proprietary and|and proprietary|is proprietary|confidential/,
    /(?:see|file) \W?copying|terms (?:of|and)|conditions of (?:distribution|use)/,
  ],
  'i',
);

/** Further down, these put a notice at the top in doubt. */
export const GRANT = anyOf(
  [
    /General Public Licen|Permission is hereby|Permission to use|Redistribution and use|is free software/,
    /[Ll]icen[cs]ed under|[Uu]nder (?:the )?(?:GNU|L?GPL|MIT|BSD|same terms)|[Pp]ublic [Dd]omain/,
    /SPDX-License-Identifier/,
  ],
  'g',
);

/** Further down, these are enough to say that a file without a notice at the top is not without a trace. */
export const FAINT_TRACE = anyOf(
  [GRANT, /(?<![\w"])[Ll]icen[cs](?:e|ed|ing)\b|[Ww]arrant(?:y|ies)|WARRANT/],
  'g',
);

/** On words: the licences named are alternatives. */
export const CHOICE = anyOf([
  /\b(?:dual(?:ly)?|alternatively|choice of|either (?:license|of the|the|under))\b/,
  /\bone of (?:two|the (?:above|following))|\bor when distributed|\botherwise the following license/,
  /\bor (?:at your option )?(?:under )?(?:the )?(?:terms of the )?(?:gnu|l?gpl|mit|isc|bsd|[23] clause|apache)\b/,
]);

/** On words: there is a second licence to be found. */
export const PROMISES_TWO = anyOf([
  /\bdual(?:ly)? licens|\b(?:choice of|either license|two licenses|or when distributed)\b/,
  /\balternatively (?:this|the contents|you may|provided)|\bor (?:at your option )?under the\b/,
]);

/** On words: terms that an identifier would not express, or that may cover only a part of the file. */
export const COMPLICATION = anyOf([
  /\b(?:special|linking) exception|\badditional permission|\bin addition to the permissions|\bas modified by/,
  /\bnon ?commercial|\bnot for commercial|\bgood not evil|\bnuclear|\blicense agreement/,
  /\bconfidential\b|\b(?:is|and) proprietary|\bproprietary and|\bpublic domain/,
  /\b(?:solely|only|exclusively) (?:for use|in conjunction|be used) (?:with|on|in)\b/,
  /\bnot (?:licensed|released|distributed|covered|available) (?:under|by)/,
  /\b(?:portions?|parts?) of this (?:file|code|software|driver)|\bincorporates work|\bfollowing (?:copyright|notice)/,
  /\boriginal(?:ly)? (?:license|copyright notice|released|licensed|distributed)|\brelicensed/,
  /\b(?:openssl|cryptogams|artistic|cddl|eclipse|commercial|creative commons|documentation)(?: public)? licens/,
  /\bcopyleft next|\bredistribution and use in source or/,
]);

/** On words: a licence named in passing may be that of the code's origin. */
export const ORIGIN =
  /\b(?:based (?:up)?on|(?:derived|taken|copied|adapted|borrowed|ported) from|inspired by)\b/;

/** On words: a licence that is spoken of, and the identifiers that would account for it. */
export const MENTIONS: readonly (readonly [RegExp, RegExp])[] = [
  [
    /\bbsd (?:style |type |like )?licens|\b(?:dual|or|modified|new) bsd\b|\bgpl(?: v \d)? bsd\b/,
    /BSD|OpenIB/,
  ],
  [/\b(?:mit|x11) (?:style )?licens|\bdual mit\b|\bgpl(?: v \d)? mit\b/, /MIT|X11/],
  [/\bgeneral public license|\bl?gpl\b/, /GPL/],
  [/\bapache licens/, /Apache/],
  [/\bmozilla public\b/, /MPL/],
];
