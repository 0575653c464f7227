/** Computes a fact about an object when it is first asked for. */
export function once<Key extends object, Fact>(compute: (key: Key) => Fact): (key: Key) => Fact {
  const facts = new WeakMap<Key, Fact>();
  return (key) => {
    if (!facts.has(key)) facts.set(key, compute(key));
    return facts.get(key) as Fact;
  };
}
