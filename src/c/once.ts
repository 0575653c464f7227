import { copyOf } from './text.js';

/** A constructor that returns its argument lets a subclass give a private field to any object. */
class Given {
  constructor(object: object) {
    return object;
  }
}

/**
 * Keeps facts in the object that they are about. In a `WeakMap`, a fact that leads back to its key outlives every
 * minor collection, and so each file would reach the old generation with all its syntax trees.
 */
class Facts extends Given {
  readonly #slots: unknown[] = [];

  static of(object: object): unknown[] {
    return #slots in object ? object.#slots : new Facts(object).#slots;
  }
}

const NO_FACT = Symbol('undefined');

let slotCount = 0;

/** Computes a fact about an object when it is first asked for. Call it at the top level: each call takes a slot. */
export function once<Key extends object, Fact>(compute: (key: Key) => Fact): (key: Key) => Fact {
  const slot = slotCount++;
  return (key) => {
    const facts = Facts.of(key);
    let fact = facts[slot];
    if (fact === undefined) {
      fact = compute(key);
      facts[slot] = fact === undefined ? NO_FACT : fact;
    }
    return (fact === NO_FACT ? undefined : fact) as Fact;
  };
}

interface Memory<Key, Fact> {
  get(key: Key): Fact | undefined;
  has(key: Key): boolean;
  set(key: Key, fact: Fact): unknown;
}

/** The same for facts in a map. */
export function remembered<Key, Fact>(facts: Memory<Key, Fact>, key: Key, compute: () => Fact): Fact {
  let fact = facts.get(key);
  if (fact === undefined && !facts.has(key)) {
    // A header's facts outlive the file that the name was cut from.
    facts.set(typeof key === 'string' ? (copyOf(key) as Key) : key, (fact = compute()));
  }
  return fact as Fact;
}

/** Computes a fact about a name within an object when it is first asked for. */
export function oncePerName<Key extends object, Fact>(
  compute: (key: Key, name: string) => Fact,
): (key: Key, name: string) => Fact {
  const factsOf = once<Key, Map<string, Fact>>(() => new Map());
  return (key, name) => remembered(factsOf(key), name, () => compute(key, name));
}

/** The same for a fact about two objects. The first keeps it, so that should be the one that goes sooner. */
export function oncePerPair<Key extends object, Other extends object, Fact>(
  compute: (key: Key, other: Other) => Fact,
): (key: Key, other: Other) => Fact {
  const factsOf = once<Key, WeakMap<Other, Fact>>(() => new WeakMap());
  return (key, other) => remembered(factsOf(key), other, () => compute(key, other));
}
