import type { Choices } from './choices.js';
import type { InputSet } from './inputs.js';

/** Around the releases at which a helper came or went. */
const RELEASES = ['4.14', '4.19', '5.0', '5.4', '5.10', '5.15', '6.1', '6.6', '6.12', '7.0'];

export const versionCode = (release: string): number =>
  release.split('.').reduce((code, part) => (code + Number(part)) << 8, 0);

export type Files = Readonly<Record<string, string>>;

interface Replacement {
  readonly from: string;
  readonly to: string;
}

export interface Program {
  readonly family: string;
  readonly seed: string;
  readonly traits: ReadonlyMap<string, string>;
  /** What allocfix sees. */
  readonly files: Files;
  /** What the change under review did to them. Without one, all their text is new. */
  readonly change: Replacement | undefined;
  /** The oldest kernel that it is built on. */
  readonly kernel: string;
  /** It must build on each of these, with each option that it tests on and off. */
  readonly releases: readonly string[];
  /** Its names of file scope, which must differ from those of the programs that are compiled with it. */
  readonly names: readonly string[];
  /** Statements that call it with the input `in`. allocfix does not see them. */
  readonly driver: string;
  readonly inputs: InputSet;
  /** Whether it is checked and fixed again until nothing changes, as `allocfix fix` does. That doubles the cost. */
  readonly isFixedAgain: boolean;
}

export type Family = (choose: Choices) => Draft;

/** A program in the making: one function, and what it needs. A `$` marks each name of file scope. */
export class Draft {
  readonly kernel: string;
  readonly releases = new Set<string>();
  /** The newest release that has the calls which it makes. */
  readonly newest: string;
  /** Types and macros, which may end up in a header. */
  readonly definitions = new Set<string>();
  readonly functions = new Set<string>();
  /** The functions of a second C file. */
  readonly elsewhere = new Set<string>();
  /** From each declaration to what the driver passes. */
  readonly parameters = new Map<string, string>();
  readonly locals = new Set<string>();
  readonly body: string[] = [];
  readonly setUp = new Set<string>();
  readonly inspect = new Set<string>();
  returns = 'int';
  change: Replacement | undefined;

  constructor(
    readonly choose: Choices,
    readonly inputs: InputSet,
    { from = '4.14', to = '7.0', usual = '6.1' } = {},
  ) {
    const possible = RELEASES.slice(RELEASES.indexOf(from), RELEASES.indexOf(to) + 1);
    this.kernel = choose.vary('kernel', [usual, ...possible.filter((release) => release !== usual)], 2.5);
    this.releases.add(this.kernel);
    this.newest = to;
  }

  has(release: string): boolean {
    return versionCode(this.kernel) >= versionCode(release);
  }

  /** Each of these returns `use`, the text that needs what is added. */
  define(definition: string, use = ''): string {
    this.definitions.add(definition);
    return use;
  }

  helper(definition: string, use = ''): string {
    this.functions.add(definition);
    return use;
  }

  local(declaration: string, use = ''): string {
    this.locals.add(declaration);
    return use;
  }

  parameter(declaration: string, argument: string, use = ''): string {
    this.parameters.set(declaration, argument);
    return use;
  }

  finish(family: string): Program {
    const { choose } = this;
    const definitions = [...this.definitions].join('\n');
    const homes = ['file', 'header', 'inner header'].slice(this.elsewhere.size > 0 ? 1 : 0);
    const home = definitions ? choose.vary('definitions in', homes) : 'file';
    const separator = choose.vary('parameters', { 'on one line': ', ', 'one a line': ',\n\t' }, 0.5);
    const locals = [...this.locals, ...(this.locals.size > 0 ? [''] : [])];
    const run = `${this.returns} $run(${[...this.parameters.keys()].join(separator) || 'void'})`;
    const head = [INCLUDES, home === 'file' ? definitions : '#include "demo.h"'];
    const marked = {
      'demo.c': [...head, ...this.functions, `${run}\n${block([...locals, ...this.body])}\n`].join('\n\n'),
      ...(this.elsewhere.size > 0 && { 'other.c': `${[...head, ...this.elsewhere].join('\n\n')}\n` }),
      ...(home === 'header' && { 'demo.h': `${definitions}\n` }),
      ...(home === 'inner header' && { 'demo.h': '#include "inner.h"\n', 'inner.h': `${definitions}\n` }),
    };
    const call = `$run(${[...this.parameters.values()].join(', ')})`;
    const result = { void: `${call};`, 'void *': `say("returns %d", !${call});` }[this.returns];
    const driver = [...this.setUp, result ?? `say("returns %ld", (long)${call});`, ...this.inspect].join(
      '\n',
    );
    const names = [...Object.values(marked), driver].join().match(/(?<=\$)\w+/g) ?? [];
    return {
      family,
      seed: choose.seed,
      traits: choose.traits,
      files: Object.fromEntries(
        Object.entries(marked).map(([path, text]) => [path, text.replaceAll('$', '')]),
      ),
      change: this.change,
      kernel: this.kernel,
      releases: [...this.releases],
      names: [...new Set(names)],
      driver: driver.replaceAll('$', ''),
      inputs: this.inputs,
      isFixedAgain: choose.sometimes('fixed again', 0.5),
    };
  }
}

const INCLUDES = ['kernel', 'slab', 'string'].map((name) => `#include <linux/${name}.h>`).join('\n');

export function indent(statements: readonly string[]): string {
  return statements.join('\n').replace(/^(?!#|$|\w+:$)/gm, '\t');
}

export function block(statements: readonly string[]): string {
  return `{\n${indent(statements)}\n}`;
}

export function underOption(text: string, otherwise?: string, option = 'EXTRA'): string {
  return [
    `#ifdef CONFIG_${option}`,
    text,
    ...(otherwise === undefined ? [] : ['#else', otherwise]),
    '#endif',
  ].join('\n');
}
