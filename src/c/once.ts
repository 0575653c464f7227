/** Computes a fact about an object when it is first asked for. */
export function once<Key extends object, Fact>(compute: (key: Key) => Fact): (key: Key) => Fact {
  const facts = new WeakMap<Key, Fact>();
  return (key) => {
    let fact = facts.get(key);
    if (fact === undefined && !facts.has(key)) facts.set(key, (fact = compute(key)));
    return fact as Fact;
  };
}

/** The same for facts that go by name. */
export function remembered<Fact>(facts: Map<string, Fact>, name: string, compute: () => Fact): Fact {
  let fact = facts.get(name);
  if (fact === undefined && !facts.has(name)) facts.set(name, (fact = compute()));
  return fact as Fact;
}

/** Computes a fact about a name within an object when it is first asked for. */
export function oncePerName<Key extends object, Fact>(
  compute: (key: Key, name: string) => Fact,
): (key: Key, name: string) => Fact {
  const factsOf = once<Key, Map<string, Fact>>(() => new Map());
  return (key, name) => remembered(factsOf(key), name, () => compute(key, name));
}
