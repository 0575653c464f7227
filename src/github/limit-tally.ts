/** By operation: a REST route, or the name of a GraphQL query or mutation. */
export type LimitsMet = Readonly<Record<string, number>>;

/** In how many tries of one job each operation met a rate limit. Some meet it every time, for their size alone. */
export class LimitTally {
  readonly #earlier: Map<string, number>;
  readonly #thisTry = new Set<string>();

  constructor(earlier: LimitsMet = {}) {
    this.#earlier = new Map(Object.entries(earlier));
  }

  get counts(): LimitsMet {
    return Object.fromEntries(this.#earlier);
  }

  /** In earlier tries. */
  timesMet(operation: string): number {
    return this.#earlier.get(operation) ?? 0;
  }

  note(operation: string): void {
    this.#thisTry.add(operation);
  }

  /** For an operation that got part of its work done first, so that trying again comes to an end by itself. */
  forgive(operation: string): void {
    this.#thisTry.delete(operation);
  }

  /** Returns the highest count among the operations that met a limit in this try. */
  endTry(): number {
    for (const operation of this.#thisTry) this.#earlier.set(operation, this.timesMet(operation) + 1);
    const most = Math.max(0, ...[...this.#thisTry].map((operation) => this.timesMet(operation)));
    this.#thisTry.clear();
    return most;
  }
}
