import { once } from '../../c/once.js';
import { SourceText } from '../../c/text.js';
import { decode } from '../../check/files/encoding.js';
import type { ChangedFile } from '../../check/files/repository.js';
import { editsOf, type FileEdits, type Finding } from '../../check/findings/finding.js';
import { oneLine } from '../wording/markdown.js';

const MAX_LINES_A_FILE = 60;
const MAX_LINES = 200;
const MAX_LINE_CHARACTERS = 200;

const sourceOf = once(({ path, bytes }: ChangedFile) => new SourceText(path, decode(bytes).text));

/** A fix as something to read, where it cannot be applied by a click. No lines where nobody would read them. */
export function fixDiffs(files: ReadonlyMap<string, ChangedFile>): (finding: Finding) => string[] {
  const hunksOf = ({ path, edits }: FileEdits, isNamed: boolean): string[] => {
    const file = files.get(path);
    if (!file) return [];
    const source = sourceOf(file);
    return edits.flatMap(({ line, endLine, lines }) => [
      `@@ ${isNamed ? `${path}, ` : ''}line ${line} @@`,
      ...Array.from({ length: endLine - line + 1 }, (_, n) => `-${source.slice(source.lineSpan(line + n))}`),
      ...lines.map((text) => `+${text}`),
    ]);
  };
  return (finding) => {
    const parts = editsOf(finding).map((part) => hunksOf(part, finding.spanningFix !== undefined));
    const lines = parts.flat();
    const isReadable =
      parts.every(({ length }) => length > 0) &&
      lines.length <= Math.min(parts.length * MAX_LINES_A_FILE, MAX_LINES) &&
      lines.every(({ length }) => length <= MAX_LINE_CHARACTERS);
    const shown = (line: string): string =>
      line.replace(/[^\t]+/g, (part) => oneLine(part, MAX_LINE_CHARACTERS));
    return isReadable ? lines.map(shown) : [];
  };
}
