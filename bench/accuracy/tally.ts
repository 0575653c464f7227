const NAME_WIDTH = 22;
const COLUMN_WIDTH = 10;

/** Counts by rule, as a table with a last row for all of them. */
export class Tally<Column extends string> {
  readonly #rows = new Map<string, Column[]>();

  constructor(private readonly columns: readonly Column[]) {}

  add(row: string, holds: Partial<Record<Column, unknown>>): void {
    const marks = this.#rows.get(row) ?? [];
    marks.push(...this.columns.filter((column) => holds[column]));
    this.#rows.set(row, marks);
  }

  count(column: Column, row?: string): number {
    const marks = row === undefined ? [...this.#rows.values()].flat() : (this.#rows.get(row) ?? []);
    return marks.filter((mark) => mark === column).length;
  }

  toString(): string {
    const line = (name: string, cells: readonly (string | number)[]): string =>
      name.padEnd(NAME_WIDTH) + cells.map((cell) => String(cell).padStart(COLUMN_WIDTH)).join('');
    const rows = [...[...this.#rows.keys()].sort(), undefined].map((row) =>
      line(
        row ?? 'all',
        this.columns.map((column) => this.count(column, row)),
      ),
    );
    return [line('', this.columns), ...rows].join('\n');
  }
}

export function percent(part: number, whole: number): string {
  return `${part} of ${whole} (${((100 * part) / whole).toFixed(1)}%)`;
}
