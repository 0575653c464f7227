/** Reduces faults to the choices that cause them, and so tells their kinds apart. */

import { createPatch } from 'diff';
import { examine, programOf, type Fault, type Settings } from './oracle.js';

const FAULTS_AT_ONCE = 16;

/** One minimal program for each kind of fault, up to about `most` kinds. */
export function kindsOf(faults: readonly Fault[], settings: Settings, most = Infinity): Fault[] {
  const kinds: Fault[] = [];
  const isNew = (fault: Fault) => !kinds.some((kind) => explains(kind, fault));
  const simplestFirst = (some: readonly Fault[]) =>
    some.toSorted((one, other) => one.program.traits.size - other.program.traits.size);
  let left = simplestFirst(faults);
  while (left.length > 0 && kinds.length < most) {
    for (const fault of simplestFirst(shrink(left.splice(0, Math.min(FAULTS_AT_ONCE, most)), settings)))
      if (isNew(fault)) kinds.push(fault);
    left = left.filter(isNew);
  }
  return kinds;
}

function explains(kind: Fault, { program, kind: breach, detail }: Fault): boolean {
  const hasTraits = [...kind.program.traits].every(([name, option]) => program.traits.get(name) === option);
  return (
    kind.kind === breach &&
    kind.program.family === program.family &&
    (hasTraits || (breach === 'does not compile' && kind.detail === detail))
  );
}

function shrink(faults: readonly Fault[], settings: Settings): Fault[] {
  /** For each fault, what is left of it without each set of choices. */
  const attempt = (omissions: (fault: Fault, index: number) => string[][]) => {
    const candidates = faults.map((fault, index) => {
      const { family, seed, traits } = fault.program;
      const without = (names: string[]) =>
        new Set([...traits.keys()].filter((name) => !names.includes(name)));
      return omissions(fault, index).map((names) => programOf(family, seed, without(names)));
    });
    const found = new Map(examine(candidates.flat(), settings).faults.map((fault) => [fault.program, fault]));
    return candidates.map((programs, index) =>
      programs.map((program) =>
        found.get(program)?.kind === faults[index]!.kind ? found.get(program) : undefined,
      ),
    );
  };
  const namesOf = ({ program }: Fault) => [...program.traits.keys()];
  const singly = attempt((fault) => namesOf(fault).map((name) => [name]));
  const together = attempt((fault, index) => {
    const needless = namesOf(fault).filter((_, at) => singly[index]![at]);
    return needless.map((_, at) => needless.slice(0, at + 1));
  });
  const smallest = faults.map((fault, index) => together[index]!.findLast(Boolean) ?? fault);
  // Where two choices each sufficed, only one of them went, and the others have yet to be tried.
  const isDone = (index: number) => together[index]!.length === 0 || together[index]!.at(-1) !== undefined;
  const again = smallest.filter((_, index) => !isDone(index));
  return [
    ...smallest.filter((_, index) => isDone(index)),
    ...(again.length > 0 ? shrink(again, settings) : []),
  ];
}

export function headline({ program, version, kind }: Fault): string {
  const rules = [...new Set(version?.applied.map(({ rule }) => rule))].join(', ');
  const traits = [...program.traits].map(([name, option]) => `${name}: ${option}`).join('; ');
  return `${version ? `a ${version.safety} fix of ${rules}` : 'the check'} ${kind} [${program.family}; ${traits}]`;
}

/** The whole program, with the fix as a diff. */
export function describeFault(fault: Fault): string {
  const { program, version, build, detail } = fault;
  const listings = Object.entries(program.files).map(([path, text]) => {
    const patch = createPatch(path, text, version?.files[path] ?? text, '', '', { context: 999 });
    const lines = patch.split(/^@@.*\n/m)[1] ?? text;
    return `--- ${path}\n${lines.replace(/^ ?(#include <.*)?\n/gm, '')}`;
  });
  const caveats = new Set(
    version?.applied.flatMap(({ fix, spanningFix }) => (fix ?? spanningFix)?.caveat ?? []),
  );
  const where = `--kernel ${program.kernel}, built on ${build ?? 'nothing'}`;
  return [headline(fault), `${where}: ${detail}`, ...caveats, listings.join('')].join('\n');
}
