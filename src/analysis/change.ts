import { SourceFile } from '../c/source-file.js';
import type { SourceText, Span } from '../c/text.js';

/** What a pull request did to one file. Line numbers are those of the new version. */
export interface Change {
  readonly isNew: boolean;
  /** Sorted and disjoint. */
  readonly added: readonly LineRange[] | 'all';
  /** Sorted. */
  readonly deletions: readonly Deletion[];
}

/** Both ends are included. */
export interface LineRange {
  readonly line: number;
  readonly endLine: number;
}

export interface Deletion {
  /** 0 at the top of the file. */
  readonly afterLine: number;
  readonly lines: readonly string[];
}

export interface EarlierVersion {
  readonly file: SourceFile;
  /** For each of its lines, from the first, the line that it has become; undefined if it was deleted. */
  readonly lines: readonly (number | undefined)[];
}

/** The file as it was before the change. */
export function earlierVersion(file: SourceFile, { added, deletions }: Change): EarlierVersion {
  const texts: string[] = [];
  const lines: (number | undefined)[] = [];
  const ranges = added === 'all' ? [{ line: 1, endLine: Infinity }] : added;
  for (let line = 0, range = 0, deletion = 0; line <= file.lineCount; line++) {
    if ((ranges[range]?.endLine ?? Infinity) < line) range++;
    if (line > 0 && line < (ranges[range]?.line ?? Infinity)) {
      texts.push(file.slice(file.lineSpan(line)));
      lines.push(line);
    }
    for (let next = deletions[deletion]; next?.afterLine === line; next = deletions[++deletion]) {
      for (const text of next.lines) {
        texts.push(text);
        lines.push(undefined);
      }
    }
  }
  return { file: new SourceFile(file.path, `${texts.join('\n')}\n`), lines };
}

/** The lines that hold a span. A span that ends with a line end does not reach the next line. */
export function linesOfSpan(source: SourceText, { start, end }: Span): LineRange {
  const lineAt = (offset: number): number => source.lineOf(Math.min(offset, source.text.length - 1));
  return { line: lineAt(start), endLine: lineAt(Math.max(start, end - 1)) };
}
