/**
 * Keeps what was used lately, within a total size. It has two generations rather than a linked list, so a hit
 * costs one look-up, and it loads no library, which a cold `allocfix check` would notice.
 */
export class TextCache<Value extends object | string | null> {
  #recent = new Map<string, Value>();
  #older = new Map<string, Value>();
  #recentSize = 0;

  constructor(
    private readonly maxSize: number,
    private readonly sizeOf: (value: Value) => number,
  ) {}

  remember(key: string, compute: () => Value): Value {
    const recent = this.#recent.get(key);
    if (recent !== undefined) return recent;
    const older = this.#older.get(key);
    const value = older === undefined ? compute() : older;
    const size = this.sizeOf(value);
    if (this.#recentSize + size > this.maxSize / 2) {
      [this.#older, this.#recent, this.#recentSize] = [this.#recent, new Map<string, Value>(), 0];
    }
    this.#recent.set(key, value);
    this.#recentSize += size;
    return value;
  }
}
