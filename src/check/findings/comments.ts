import type { Span } from '../../c/text.js';

/** Where the comments of a file in C's syntax are. Comment marks within literals are not comments. */
export function slashComments(text: string): Span[] {
  const comments: Span[] = [];
  const opening = /\/[*/]|["']/g;
  for (let match = opening.exec(text); match; match = opening.exec(text)) {
    const start = match.index;
    if (match[0] === '/*') {
      const close = text.indexOf('*/', start + 2);
      opening.lastIndex = close < 0 ? text.length : close + 2;
    } else {
      opening.lastIndex = endWithinLine(text, start + 1, match[0] === '//' ? undefined : match[0]);
    }
    if (match[0].startsWith('/')) comments.push({ start, end: opening.lastIndex });
  }
  return comments;
}

/** Where the comments of a script, a Makefile or a Kconfig file are. */
export function hashComments(text: string): Span[] {
  const comments: Span[] = [];
  const opening = /(?<!\S)#.*|["']/g;
  for (let match = opening.exec(text); match; match = opening.exec(text)) {
    if (match[0].startsWith('#')) comments.push({ start: match.index, end: opening.lastIndex });
    else opening.lastIndex = endWithinLine(text, match.index + 1, match[0]);
  }
  return comments;
}

/** Just past the closing quote, or at the end of the line, which a backslash continues. */
function endWithinLine(text: string, from: number, quote: string | undefined): number {
  for (let at = from; at < text.length; at++) {
    if (text[at] === '\\') at += text[at + 1] === '\r' ? 2 : 1;
    else if (text[at] === quote) return at + 1;
    else if (text[at] === '\n') return at;
  }
  return text.length;
}

export function withoutComments(text: string): string {
  let code = '';
  let at = 0;
  for (const { start, end } of slashComments(text)) {
    code += `${text.slice(at, start)} `;
    at = end;
  }
  return code + text.slice(at);
}
