/** Runs the tasks of one name one after another. */
export class Turns {
  readonly #last = new Map<string, Promise<void>>();

  async take(name: string, task: () => Promise<void>): Promise<void> {
    const turn = (this.#last.get(name) ?? Promise.resolve()).then(task, task);
    this.#last.set(name, turn);
    try {
      await turn;
    } finally {
      if (this.#last.get(name) === turn) this.#last.delete(name);
    }
  }
}
