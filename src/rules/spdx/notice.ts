import type { SourceText } from '../../c/text.js';
import { headComments } from './comments.js';
import type { GnuLicense } from './expression.js';
import type { FileKind } from './file-kind.js';
import { gnuGrants } from './gnu-notice.js';
import { permissiveGrants, UNKNOWN } from './permissive-notice.js';
import type { Tag } from './tag.js';

/** What a text says of its licence. */
export type Reading =
  /** One licence, or a choice of several. */
  | { readonly kind: 'licenses'; readonly ids: readonly string[] }
  | { readonly kind: 'unversioned'; readonly family: GnuLicense['family']; readonly citesCopying: boolean }
  | { readonly kind: 'unrecognised' };

export type Notice = Reading & { readonly offset: number };

const UNRECOGNISED: Reading = { kind: 'unrecognised' };

/** In the head of a file, any of these may be a statement about its licence. */
const TRACE =
  /(?<![a-z_])(?:(?:re|un|sub)?licen[cs]|[al]?gpl|bsd\b)|permission (?:is|to)\b|redistribut(?:e (?:it|this)|ion and|able)|public[\s*#/]+domain|free software|copyleft|proprietary and|and proprietary|is proprietary|confidential|(?:see|file) \W?copying|freely|terms (?:of|and)|may (?:not )?be (?:used|copied|distributed)|commercial/i;
/** Further down, only these are. */
const GRANT =
  /General Public Licen|Permission is hereby|Permission to use|Redistribution and use|[Ll]icen[cs]ed under|[Uu]nder (?:the )?(?:GNU|L?GPL|MIT|BSD|same terms)|is free software|[Pp]ublic [Dd]omain|SPDX-License-Identifier/g;

const CHOICE =
  /\b(?:dual(?:ly)?|alternatively|choice of|either (?:license|of the|the|under)|one of (?:two|the (?:above|following))|or when distributed separately|otherwise the following license|or (?:at your option )?(?:under )?(?:the )?(?:terms of the )?(?:gnu|l?gpl|mit|isc|bsd|[23] clause|apache))\b/;
const PROMISES_TWO =
  /\b(?:dual(?:ly)? licens|alternatively (?:this|the contents|you may|provided)|choice of|either license|two licenses)/;
/** Terms that an identifier would not express, or that cover only a part of the file. */
const COMPLICATION =
  /\b(?:special exception|additional permission|linking exception|non ?commercial|not for commercial|confidential|(?:is|and) proprietary|proprietary and|good not evil|nuclear|(?:solely|only|exclusively) (?:for use |in conjunction |be used )(?:with|on|in)|public domain|license agreement|as modified by|not (?:licensed|released|distributed|covered|available) (?:under|by)|(?:portions?|parts?) of this (?:file|code|software|driver)|incorporates work|original(?:ly)? (?:license|copyright notice|released|licensed|distributed)|following (?:copyright|notice)|relicensed|free documentation license)/;
/** A licence that is spoken of has to be among those that were recognised. */
const MENTIONS: readonly (readonly [RegExp, RegExp])[] = [
  [
    /\bbsd (?:style |type |like )?licens|\b(?:dual|or|modified|new) bsd\b|\bgpl(?: v \d)? bsd\b/,
    /BSD|OpenIB/,
  ],
  [/\b(?:mit|x11) (?:style )?licens|\bdual mit\b/, /MIT|X11/],
  [/\bgeneral public license|\bl?gpl\b/, /GPL/],
  [/\bapache licens/, /Apache/],
  [/\bmozilla public\b/, /MPL/],
  [
    /\b(?:openssl|cryptogams|artistic|cddl|eclipse|commercial|creative commons)(?: public)? licens|redistribution and use in source or/,
    /^$/,
  ],
];

/** The notice in the comments at the top of the file. */
export function headNotice(file: SourceText, kind: FileKind, tag?: Tag): Notice | undefined {
  let offset: number | undefined;
  let text = '';
  let previousEnd = 0;
  for (const comment of headComments(file.text, kind)) {
    const { body } = comment;
    const part =
      tag?.comment.start === comment.start
        ? file.text.slice(body.start, tag.start) +
          ' '.repeat(tag.end - tag.start) +
          file.text.slice(tag.end, body.end)
        : file.slice(body);
    if (offset === undefined) {
      const at = part.search(TRACE);
      if (at >= 0) offset = body.start + at;
    }
    // Comments on consecutive lines are one text, but a licence's terms do not run on past a gap.
    const isRunOn = comment.start - previousEnd <= 2 && !(comment.opener === '/*' && part.includes('\n'));
    text += isRunOn ? `\n${part}` : `\0${part}`;
    previousEnd = comment.end;
  }
  return offset === undefined ? undefined : { ...readNotice(text), offset };
}

/** The notice at the top, unless other terms follow further down: those may cover only a part of the file. */
export function wholeFileNotice(file: SourceText, kind: FileKind): Notice | undefined {
  GRANT.lastIndex = [...headComments(file.text, kind)].at(-1)?.end ?? 0;
  const later = GRANT.exec(file.text);
  return later ? { ...UNRECOGNISED, offset: later.index } : headNotice(file, kind);
}

export function readNotice(text: string): Reading {
  const words = wordsOf(text);
  const gnu = gnuGrants(words);
  const others = permissiveGrants(words);
  if (gnu.isUnclear || others.includes(UNKNOWN) || COMPLICATION.test(words)) return UNRECOGNISED;

  const ids = [...gnu.ids, ...others];
  const granted = gnu.unversioned === undefined ? ids : [gnu.unversioned, ...ids];
  if (MENTIONS.some(([mention, id]) => mention.test(words) && !granted.some((each) => id.test(each))))
    return UNRECOGNISED;
  if (granted.length === 0 || (granted.length === 1 && PROMISES_TWO.test(words))) return UNRECOGNISED;
  // Two licences with no word of a choice may both apply, or each to a part.
  if (
    granted.length > 1 &&
    (gnu.ids.length > 1 || (others.length > 1 && gnu.ids.length > 0) || !CHOICE.test(words))
  )
    return UNRECOGNISED;
  if (gnu.unversioned === undefined) return { kind: 'licenses', ids };
  if (ids.length > 0) return UNRECOGNISED;
  return { kind: 'unversioned', family: gnu.unversioned, citesCopying: /\bCOPYING\b/.test(text) };
}

/** Lower-case words with single spaces. Version numbers keep their dot, and `|` marks a gap between comments. */
function wordsOf(text: string): string {
  return text
    .toLowerCase()
    .replace(/licenc/g, 'licens')
    .replace(/(?<!\d)[.+]|\.(?!\d)|[^a-z\d.+\0]+/g, ' ')
    .replace(/\+/g, ' + ')
    .replace(/\0/g, ' | ')
    .replace(/gpl(?=v?\d)/g, 'gpl ')
    .replace(/\bv(?=\d)/g, 'v ')
    .replace(/ +/g, ' ');
}
