import { linesOfSpan, type Change, type LineRange } from '../../analysis/change.js';
import { countUpTo, type SourceText, type Span } from '../../c/text.js';

/** Answers, in logarithmic time, what a change did to a stretch of the file. */
export class TouchedLines {
  readonly #addedStarts: readonly number[];
  readonly #deletedAfter: readonly number[];

  constructor(
    private readonly source: SourceText,
    private readonly change: Change,
  ) {
    this.#addedStarts = change.added === 'all' ? [] : change.added.map(({ line }) => line);
    this.#deletedAfter = change.deletions.map(({ afterLine }) => afterLine);
  }

  hasAddedLine({ line, endLine }: LineRange): boolean {
    if (this.change.added === 'all') return true;
    const nearest = this.change.added[countUpTo(this.#addedStarts, endLine) - 1];
    return nearest !== undefined && nearest.endLine >= line;
  }

  mayBeTouched(span: Span): boolean {
    if (this.change.added === 'all') return true;
    const lines = linesOfSpan(this.source, span);
    const deletions = this.#deletedAfter;
    return (
      this.hasAddedLine(lines) || countUpTo(deletions, lines.endLine) > countUpTo(deletions, lines.line - 2)
    );
  }
}
