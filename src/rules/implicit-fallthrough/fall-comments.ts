import type { SourceFile } from '../../c/source-file.js';
import type { Span } from '../../c/text.js';

/** A comment that says the fall-through is meant. */
export interface FallComment extends Span {
  /** What else it says: '' for nothing, undefined where that cannot be parted from the rest. */
  readonly remark: string | undefined;
}

const PHRASE =
  '(?:(?:fall|drop|pass|flow)(?:s|ing|ping|en)?[ _-]{0,3}(?:thr(?:ough|u|ought|ew|ou)|trough|though|throgh)' +
  '|fall(?:s|ing)? (?=(?:down |on )?(?:in|on)?to\\b)|no ?break(?: here)?)';
const MENTION = new RegExp(`(?<![a-z])${PHRASE}`, 'i');
const DENIAL = new RegExp(
  `(?:\\bno|not|n't|\\bnever|\\bavoid|\\bprevent)(?: \\w+)? ${PHRASE}|${PHRASE} ?\\?`,
  'i',
);
const UNREACHABLE = /^(?:(?:not|never)[ _]?reached|unreach(?:ed|able)|(?:does not|never) returns?)\b/i;
const FILLER = '(?:else|otherwise|and|lint|intentional(?:ly)?|deliberate(?:ly)?|explicit(?:ly)?)';
const OPENING = new RegExp(`^[ !@.-]*(?:${FILLER}[ ,:-]+){0,2}${PHRASE}(?![a-z])[ !@.,:;-]*`, 'i');
const SAYS_NOTHING =
  /^(?:(?:is )?(?:intended|intentional(?:ly)?|ok|here|on purpose)|(?:in)?to (?:the )?(?:next|default)(?: case)?)?[ !.]*$/i;

/** The last such comment in the gap between a case's last statement and the next label. */
export function fallCommentIn(file: SourceFile, gap: Span): FallComment | undefined {
  for (const comment of file.commentsIn(gap).toReversed()) {
    const words = wordsOf(file.slice(comment));
    if (!MENTION.test(words) || DENIAL.test(words)) continue;
    return { ...comment, remark: remarkIn(words, /[\n*\\]/.test(file.slice(comment).slice(2, -2))) };
  }
  return undefined;
}

/** Whether a comment in the gap says that control never gets there. */
export function isSaidUnreachable(file: SourceFile, gap: Span): boolean {
  return file.commentsIn(gap).some((comment) => UNREACHABLE.test(wordsOf(file.slice(comment))));
}

function wordsOf(comment: string): string {
  return comment
    .replace(/^\/[/*]|\*\/$/g, '')
    .replace(/[\s*\\]+/g, ' ')
    .trim();
}

function remarkIn(words: string, hasLayout: boolean): string | undefined {
  const opening = OPENING.exec(words)?.[0];
  if (opening === undefined) return undefined;
  const rest = words.slice(opening.length);
  if (SAYS_NOTHING.test(rest)) return '';
  const standsAlone = /[!.,:;-] ?$/.test(opening) || /^(?:to|for|if|when|and|as|since|because)\b/.test(rest);
  return standsAlone && !hasLayout ? rest : undefined;
}
