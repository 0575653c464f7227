const COMMAND = /^ {0,3}\/allocfix(?:\s+(.*))?$/is;
const FENCE_OPENING = /^[ \t]*(?:(?:[-*+]|\d{1,9}[.)])[ \t]+){0,4}(`{3,}(?=[^`]*$)|~{3,})/;
const FENCE_CLOSING = /^[ \t]*(`{3,}|~{3,})[ \t]*$/;
const QUOTE = /^[ \t]*(?:(?:[-*+]|\d{1,9}[.)])[ \t]+)?>/;
const HTML_OPENING = /<!--|<(pre|code|blockquote)[\s>]/i;

const MAX_WORDS = 40;
const MAX_WORD_LENGTH = 60;

/**
 * The words after `/allocfix` on the first line that starts with it, or undefined if no line does. A line that
 * GitHub shows as a quote or as code, or does not show, is no command.
 */
export function commandWords(body: string): string[] | undefined {
  if (!/\/allocfix/i.test(body)) return undefined;
  let isLastLine: ((line: string) => boolean) | undefined;
  for (const line of body.split(/\r\n|\r|\n/)) {
    if (isLastLine) {
      if (isLastLine(line)) isLastLine = undefined;
      continue;
    }
    const command = COMMAND.exec(line.trimEnd());
    if (command) return toWords(command[1] ?? '');
    isLastLine = blockOpenedBy(line);
  }
  return undefined;
}

/** If the line opens a block in which commands do not count, the test for that block's last line. */
function blockOpenedBy(line: string): ((line: string) => boolean) | undefined {
  // Markdown draws the lines that follow into the quote, up to a blank one.
  if (QUOTE.test(line)) return (next) => next.trim() === '';
  const fence = FENCE_OPENING.exec(line)?.[1];
  if (fence) {
    // A fence that is indented much further than the opening one is part of the code.
    const deepest = line.indexOf(fence) + 3;
    return (next) =>
      (FENCE_CLOSING.exec(next)?.[1]?.startsWith(fence) ?? false) && next.indexOf(fence) <= deepest;
  }
  const prose = line.replace(/`[^`]*`/g, '').toLowerCase();
  const html = HTML_OPENING.exec(prose);
  if (!html) return undefined;
  const closing = html[1] ? `</${html[1]}>` : '-->';
  return prose.includes(closing, html.index) ? undefined : (next) => next.toLowerCase().includes(closing);
}

function toWords(text: string): string[] {
  const words = text
    .toLowerCase()
    .split(/[\s,`]+/)
    .filter(Boolean);
  return words.slice(0, MAX_WORDS).map((word) => word.slice(0, MAX_WORD_LENGTH));
}
