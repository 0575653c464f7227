import type { LineRange } from '../../analysis/change.js';
import { allComments } from '../../c/comments.js';
import type { SourceText } from '../../c/text.js';
import { linesOfSpan } from '../change/touched-lines.js';

const DIRECTIVE = /(?<![\w-])allocfix-ignore[ \t]+([\w-]+(?:[ \t]*,[ \t]*[\w-]+)*)/g;
const HAS_SLASH_COMMENTS = /\.([chSs]|dts[io]?|rs|lds|cc|cpp|hpp)$/;

/** Tells whether an `allocfix-ignore RULE: reason` comment stands on a finding's lines or just above them. */
export function ignoreComments(source: SourceText): (rule: string, lines: LineRange) => boolean {
  if (!source.text.includes('allocfix-ignore')) return () => false;
  const silenced = new Set<string>();

  for (const comment of allComments(source.text, HAS_SLASH_COMMENTS.test(source.path) ? 'c' : 'build')) {
    for (const [, ids = ''] of source.slice(comment).matchAll(DIRECTIVE)) {
      const { line, endLine } = linesOfSpan(source, comment);
      for (const id of ids.split(',')) silenced.add(`${id.trim()}:${line}`).add(`${id.trim()}:${endLine}`);
    }
  }
  return (rule, { line, endLine }) => {
    for (let at = line - 1; at <= endLine; at++) if (silenced.has(`${rule}:${at}`)) return true;
    return false;
  };
}
