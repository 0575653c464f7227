import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { rules } from '../../src/rules/index.js';
import { Compiler } from './compiler.js';
import { FAMILIES } from './families/index.js';
import { openGate } from './fix.js';
import { examine, generate, programOf, type Outcome } from './oracle.js';
import type { Program } from './program.js';
import { describeFault, kindsOf } from './shrink.js';

const PROGRAMS = 1000;

const compiler = new Compiler();
afterAll(() => compiler.close());

describe('generated programs', () => {
  let outcome: Outcome;
  beforeAll(() => {
    outcome = examine(generate(PROGRAMS, 1), { compiler });
  });

  it('get no wrong fix', () => {
    expect(kindsOf(outcome.faults, { compiler }, 5).map(describeFault).join('\n')).toBe('');
  });

  it('nearly all compile before their fix', () => {
    expect(outcome.flawed.size).toBeLessThan(PROGRAMS / 50);
  });

  it('get a fix often enough that silence cannot pass', () => {
    const tallies = [...outcome.families.values()];
    expect(tallies.reduce((sum, { fixed }) => sum + fixed, 0)).toBeGreaterThan(PROGRAMS / 3);
    expect(tallies.reduce((sum, { safe }) => sum + safe, 0)).toBeGreaterThan(PROGRAMS / 6);
    expect(Object.keys(FAMILIES).filter((family) => !outcome.families.get(family)?.fixed)).toEqual([]);
  });

  it('try a fix of every rule that fixes C', () => {
    const untried = rules
      .map(({ id }) => id)
      .filter((id) => !/^spdx-|^unused-ignore$/.test(id) && !outcome.rules.has(id));
    expect(untried.sort()).toEqual(['deprecated-attribute', 'krealloc-reuse', 'vla']);
  });
});

/** Each kind of wrong fix, with the family and the choice that lead to it. */
const KINDS: Record<string, [family: string, choice: string, option: RegExp]> = {
  'a macro without parentheses becomes an argument': ['sizes', 'operand a', /^loose/],
  'a negative constant turns unsigned': ['sizes', 'operand b', /^negative/],
  'a difference turns unsigned': ['trailing', 'operand a', /difference/],
  'a product moves past a side effect': ['sizes', 'allocation', /side effect|comma|loop|condition/],
  'a test for overflow goes dead': ['sizes', 'between', /^a test for wrapping/],
  'a removed or retyped variable has another user': ['sizes', 'later', /./],
  'a local loses its last use': ['trailing', 'each', /^of a local/],
  'a name in scope hides the helper': ['copies', 'hidden by', /./],
  'the allocator is redirected': ['sizes', 'redirected by', /./],
  'the typed allocator returns a const': ['objects', 'measured', /const/],
  'the typed allocator presets a counter': ['objects', 'counted', /true/],
  'a bound is above the size of its destination': ['copies', 'bound', /large/],
  'the result of a macro is used': ['copies', 'result', /^of a macro/],
  'an array is allocated longer than it is declared': ['copies', 'destination', /^last/],
  'the padding is lost': ['copies', 'then written', /./],
  'a member that turns flexible is measured': ['arrays', 'use', /^size of the (member|field)/],
  'an early return leaves something held': ['assertions', 'holding', /./],
  'another pointer is unmapped than was mapped': ['mappings', 'use', /./],
  'the name of a symbol overruns its buffer': ['formats', 'printed by', /sprintf/],
};

it('finds at least ten kinds of wrong fix once the gate believes every rule', () => {
  const programs = [...generate(8000, 1)].sort((one, other) => one.traits.size - other.traits.size);
  const suspects = Object.entries(KINDS).flatMap(([kind, [family, choice, option]]) =>
    programs
      .filter((program) => program.family === family && option.test(program.traits.get(choice) ?? ''))
      .slice(0, 10)
      .map((program) => ({ kind, choice, program })),
  );
  const faultyAmong = (some: Program[]) =>
    new Set(examine(new Set(some), { compiler, gate: openGate }).faults.map(({ program }) => program));
  const faulty = faultyAmong(suspects.map(({ program }) => program));

  // A fault is of a kind only if it goes away with the choice.
  const controls = suspects
    .filter(({ program }) => faulty.has(program))
    .map(({ kind, choice, program: { family, seed, traits } }) => {
      const others = new Set([...traits.keys()].filter((name) => name !== choice));
      return { kind, program: programOf(family, seed, others) };
    });
  const stillFaulty = faultyAmong(controls.map(({ program }) => program));
  const found = new Set(controls.filter(({ program }) => !stillFaulty.has(program)).map(({ kind }) => kind));
  expect(found.size, [...found].join('\n')).toBeGreaterThanOrEqual(10);
});
