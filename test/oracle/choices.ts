/**
 * The decisions that make one program. Each is drawn from the seed and its own name alone, so that any of
 * them can be put back to its first, plain option without disturbing the others.
 */
export class Choices {
  /** The options that were taken, by the name of the choice, where they are not the plain one. */
  readonly traits = new Map<string, string>();
  private readonly oddity: number;

  constructor(
    readonly seed: string,
    /** If given, every other choice is plain. */
    private readonly only?: ReadonlySet<string>,
  ) {
    this.oddity = 0.08 + 0.3 * this.draw('oddity');
  }

  /** All options are equally likely. */
  any<T>(name: string, options: Options<T>): T {
    return this.take(name, options, (count) => Math.floor(this.draw(name) * count));
  }

  /** Mostly the first option, so that a hazard is seldom masked by another. */
  vary<T>(name: string, options: Options<T>, weight = 1): T {
    const isOdd = this.draw(`${name}?`) < this.oddity * weight;
    return this.take(name, options, (count) => (isOdd ? 1 + Math.floor(this.draw(name) * (count - 1)) : 0));
  }

  sometimes(name: string, weight = 1): boolean {
    return this.vary(name, { no: false, yes: true }, weight);
  }

  private take<T>(name: string, options: Options<T>, indexAmong: (count: number) => number): T {
    const labels = Array.isArray(options) ? options : Object.keys(options);
    const index = this.only?.has(name) === false ? 0 : indexAmong(labels.length);
    if (index > 0) this.traits.set(name, String(labels[index]));
    return Object.values(options)[index]!;
  }

  private draw(name: string): number {
    let hash = 0x811c9dc5;
    for (const text of [this.seed, name]) {
      for (let at = 0; at < text.length; at++) {
        hash = Math.imul(hash ^ text.charCodeAt(at), 0x85ebca6b);
        hash ^= hash >>> 13;
      }
    }
    return (Math.imul(hash ^ (hash >>> 16), 0xc2b2ae35) >>> 0) / 2 ** 32;
  }
}

type Options<T> = readonly T[] | Readonly<Record<string, T>>;
