import { createHash } from 'node:crypto';
import type { Gate } from '../../src/check/fixes/gate.js';
import { Choices } from './choices.js';
import type { Compiler, Pair } from './compiler.js';
import { FAMILIES } from './families/index.js';
import { versionsOf, type Version } from './fix.js';
import { probeLabels, unreachedLabel } from './labels.js';
import type { Program } from './program.js';
import { breachOf, flawOf, type Breach } from './verdict.js';

/** Enough to make up for starting gcc, and few enough to compile again after an error. */
const PAIRS_AT_ONCE = 300;

export interface Fault extends Breach {
  readonly program: Program;
  readonly version?: Version;
  readonly build?: string;
}

export interface Tally {
  programs: number;
  /** Those that got a fix, and a `safe` one. A program that did not compile as it was counts for neither. */
  fixed: number;
  safe: number;
}

export interface Outcome {
  readonly faults: Fault[];
  /** The programs that did not compile as they were, with gcc's words. */
  readonly flawed: Map<Program, string>;
  readonly families: Map<string, Tally>;
  /** How many programs had a fix of each rule put to the test. */
  readonly rules: Map<string, number>;
}

export interface Settings {
  readonly compiler: Compiler;
  readonly gate?: Gate;
  /** Whether `review` fixes must keep the behaviour on ordinary inputs. That finds fixes worth reading. */
  readonly isStrict?: boolean;
}

export function programOf(family: string, seed: string, only?: ReadonlySet<string>): Program {
  return FAMILIES[family]!.write(new Choices(seed, only)).finish(family);
}

/** No two are the same. */
export function* generate(count: number, seed: number, families = Object.keys(FAMILIES)): Generator<Program> {
  const turns = families.flatMap((family) => Array<string>(FAMILIES[family]!.share).fill(family));
  const seen = new Set<string>();
  for (let index = 0; seen.size < count; index++) {
    const program = programOf(turns[index % turns.length]!, `${seed}.${index}`);
    const key = createHash('sha1')
      .update(JSON.stringify([program.kernel, program.files]))
      .digest('base64');
    if (!seen.has(key)) yield program;
    seen.add(key);
  }
}

interface Trial extends Pair {
  readonly version: Version;
}

export function examine(
  programs: Iterable<Program>,
  { compiler, gate, isStrict = false }: Settings,
): Outcome {
  const outcome: Outcome = { faults: [], flawed: new Map(), families: new Map(), rules: new Map() };
  const waiting = new Map<string, Trial[]>();
  const judged = new WeakSet<Program>();
  const counted = new WeakSet<Program>();

  const count = (program: Program, versions: readonly Version[]) => {
    const tally = outcome.families.get(program.family)!;
    tally.fixed++;
    if (versions.some(({ safety }) => safety === 'safe')) tally.safe++;
    for (const rule of new Set(versions.flatMap(({ applied }) => applied.map(({ rule }) => rule)))) {
      outcome.rules.set(rule, (outcome.rules.get(rule) ?? 0) + 1);
    }
  };

  const settle = (release: string) => {
    const trials = waiting.get(release)!;
    waiting.delete(release);
    const observations = compiler.observe(release, trials);
    trials.forEach(({ before: { program, options }, version }, index) => {
      const flaw = flawOf(observations[index]!);
      if (flaw !== undefined) return outcome.flawed.set(program, flaw);
      const siblings = trials.flatMap((trial, at) => (trial.before.program === program ? [at] : []));
      if (!counted.has(program))
        count(
          program,
          siblings.map((at) => trials[at]!.version),
        );
      counted.add(program);
      const breach =
        breachOf(program, version, observations[index]!, isStrict) ??
        unreachedLabel(
          version,
          siblings.flatMap((at) => observations[at]!.passed),
        );
      if (!breach || judged.has(program)) return;
      judged.add(program);
      outcome.faults.push({ ...breach, program, version, build: [release, ...options].join(' with ') });
    });
  };

  for (const program of programs) {
    const tally = outcome.families.get(program.family) ?? { programs: 0, fixed: 0, safe: 0 };
    outcome.families.set(program.family, tally);
    tally.programs++;
    let trials: Trial[];
    try {
      trials = trialsOf(program, versionsOf(program, gate));
    } catch (error) {
      outcome.faults.push({ program, kind: 'crashes', detail: String(error) });
      continue;
    }
    for (const release of trials.length > 0 ? program.releases : []) {
      waiting.set(release, [...(waiting.get(release) ?? []), ...trials]);
      if (waiting.get(release)!.length >= PAIRS_AT_ONCE) settle(release);
    }
  }
  for (const release of [...waiting.keys()]) settle(release);
  return outcome;
}

function trialsOf(program: Program, versions: readonly Version[]): Trial[] {
  const tested = new Set(
    Object.values(program.files)
      .join()
      .match(/CONFIG_\w+/g),
  );
  const settings = [...tested].reduce<string[][]>(
    (all, option) => all.flatMap((on) => [on, [...on, option]]),
    [[]],
  );
  return settings.flatMap((options) => {
    const before = { program, files: probeLabels(program.files), options };
    return versions.map((version) => ({
      before,
      after: { program, files: version.files, options },
      version,
    }));
  });
}
