import { headComments } from '../c/comments.js';
import type { SourceText } from '../c/text.js';
import type { GnuLicense } from './expression.js';
import type { FileKind } from './file-kind.js';
import { gnuGrants } from './gnu-notice.js';
import {
  CHOICE,
  COMPLICATION,
  FAINT_TRACE,
  GRANT,
  MENTIONS,
  ORIGIN,
  PROMISES_TWO,
  TRACE,
} from './notice-phrases.js';
import { permissiveGrants, UNKNOWN } from './permissive-notice.js';
import { withoutTags } from './tag.js';

/** What a text says of its licence. */
export type Reading =
  /** One licence, or a choice of several. */
  | { readonly kind: 'licenses'; readonly ids: readonly string[] }
  | { readonly kind: 'unversioned'; readonly family: GnuLicense['family']; readonly citesCopying: boolean }
  | { readonly kind: 'unrecognised' };

export type Notice = Reading & { readonly offset: number };

const UNRECOGNISED: Reading = { kind: 'unrecognised' };

/** The notice in the comments at the top of the file. */
export function headNotice(file: SourceText, kind: FileKind): Notice | undefined {
  let offset: number | undefined;
  let text = '';
  let previousEnd = 0;
  for (const comment of headComments(file.text, kind)) {
    const part = withoutTags(file.slice(comment.body));
    const at = offset === undefined ? part.search(TRACE) : -1;
    if (at >= 0) offset = comment.body.start + at;
    // Comments on consecutive lines are one text, but a licence's terms do not run on past a gap.
    const isRunOn = comment.start - previousEnd <= 2 && !(comment.opener === '/*' && part.includes('\n'));
    text += isRunOn ? `\n${part}` : `\0${part}`;
    previousEnd = comment.end;
  }
  return offset === undefined ? undefined : { ...readNotice(text), offset };
}

/** The notice at the top, unless other terms stand elsewhere: those may cover only a part of the file. */
export function wholeFileNotice(file: SourceText, kind: FileKind): Notice | undefined {
  const notice = headNotice(file, kind);
  const elsewhere = notice ? GRANT : FAINT_TRACE;
  elsewhere.lastIndex = notice ? ([...headComments(file.text, kind)].at(-1)?.end ?? 0) : 0;
  const other = elsewhere.exec(file.text);
  return other ? { ...UNRECOGNISED, offset: other.index } : notice;
}

export function readNotice(text: string): Reading {
  const words = wordsOf(text);
  const gnu = gnuGrants(words);
  const others = permissiveGrants(words);
  if (gnu.isUnclear || others.includes(UNKNOWN) || COMPLICATION.test(words)) return UNRECOGNISED;
  if (gnu.isInPassing && ORIGIN.test(words)) return UNRECOGNISED;

  const granted = [...(gnu.unversioned ? [gnu.unversioned] : gnu.ids), ...others];
  if (MENTIONS.some(([mention, id]) => mention.test(words) && !granted.some((each) => id.test(each))))
    return UNRECOGNISED;

  if (granted.length === 1 && !PROMISES_TWO.test(words)) {
    if (!gnu.unversioned) return { kind: 'licenses', ids: granted };
    return { kind: 'unversioned', family: gnu.unversioned, citesCopying: /\bCOPYING\b/.test(text) };
  }
  // Two licences with no word of a choice may both apply, or each to a part.
  const isChoice = granted.length === 2 && others.length > 0 && !gnu.unversioned && CHOICE.test(words);
  return isChoice ? { kind: 'licenses', ids: granted } : UNRECOGNISED;
}

/** Lower-case words with single spaces. Version numbers keep their dot, and `|` marks a gap between comments. */
function wordsOf(text: string): string {
  return text
    .toLowerCase()
    .replace(/licenc/g, 'licens')
    .replace(/gpl[- ]?(?=\d)|license (?=\d\.\d)/g, '$& v ')
    .replace(/(?<!\d)[.+]|\.(?!\d)|[^a-z\d.+\0]+/g, ' ')
    .replace(/\+/g, ' + ')
    .replace(/\0/g, ' | ')
    .replace(/gpl(?=v ?\d)/g, 'gpl ')
    .replace(/\bv(?=\d)/g, 'v ')
    .replace(/ +/g, ' ');
}
