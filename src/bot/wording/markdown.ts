// Code, paths and configuration come from anyone. Whatever passes through here stays text: it cannot mention
// a person, refer to an issue, open or close a block, or pass for a marker.

/** Invisible, and enough to keep GitHub from seeing a mention or a reference. */
const WORD_JOINER = '\u2060';

const MAX_PROSE_CHARACTERS = 2000;
const MAX_CODE_CHARACTERS = 1000;

/** Control characters, and those that reorder or break a line. */
const UNPRINTABLE = /[\p{Cc}\p{Cs}\p{Zl}\p{Zp}\u202a-\u202e\u2066-\u2069]+/gu;

/** A run of backticks up to the next run of the same length. */
const CODE_SPAN = /(?<!`)(`+)(?!`)(.+?)(?<!`)\1(?!`)/g;

/** A sentence in which code stands in backticks, as one line of Markdown. */
export function prose(text: string): string {
  const line = oneLine(text, MAX_PROSE_CHARACTERS).trim();
  let markdown = '';
  let end = 0;
  for (const span of line.matchAll(CODE_SPAN)) {
    markdown += escape(line.slice(end, span.index)) + code(span[2]?.replace(/^ (.+) $/, '$1') ?? '');
    end = span.index + span[0].length;
  }
  return markdown + escape(line.slice(end));
}

export function code(text: string): string {
  const line = oneLine(text, MAX_CODE_CHARACTERS).replaceAll('<!--', `<!${WORD_JOINER}--`) || ' ';
  const ticks = '`'.repeat(longestBacktickRun(line) + 1);
  const padding = line.startsWith('`') || line.endsWith('`') ? ' ' : '';
  return ticks + padding + line + padding + ticks;
}

/** The lines go in unchanged, behind a fence longer than any run of backticks among them. */
export function fenced(language: string, lines: readonly string[]): string {
  const fence = '`'.repeat(Math.max(3, longestBacktickRun(lines.join('\n')) + 1));
  return [fence + language, ...lines, fence].join('\n');
}

export function paragraphs(...parts: (string | false | undefined)[]): string {
  return parts.filter(Boolean).join('\n\n');
}

/** As many items as fit in `maxBytes`, and a count of the rest. */
export function boundedList<T>(items: readonly T[], format: (item: T) => string, maxBytes: number): string {
  const lines: string[] = [];
  let bytes = 0;
  for (const item of items) {
    const line = `- ${format(item)}`;
    bytes += Buffer.byteLength(line) + 1;
    if (bytes > maxBytes) break;
    lines.push(line);
  }
  if (lines.length < items.length) lines.push(`- and ${items.length - lines.length} more`);
  return lines.join('\n');
}

export function place({ path, line }: { readonly path: string; readonly line: number }): string {
  return code(`${path}:${line}`);
}

export function oneLine(text: string, maxCharacters: number): string {
  const clipped = text.length > maxCharacters ? `${text.slice(0, maxCharacters)}…` : text;
  return clipped.replace(UNPRINTABLE, ' ');
}

function escape(text: string): string {
  return text
    .replace(/[\\`*_~[\]|$]/g, '\\$&')
    .replace(/&/g, '&amp;')
    .replace(/</g, '&lt;')
    .replace(/>/g, '&gt;')
    .replace(/@|#|\bGH-|\/(?=(?:issues|pull|discussions)\/\d)/gi, `$&${WORD_JOINER}`);
}

function longestBacktickRun(text: string): number {
  return (text.match(/`+/g) ?? []).reduce((longest, run) => Math.max(longest, run.length), 0);
}
