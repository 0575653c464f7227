/** Evaluates `#if` conditions of which only a part is known. */

import { LRUCache } from 'lru-cache';
import { armsAround, conditionOf, isDefault, type NestedArm } from './arms.js';
import { argumentsOf, calleeOf } from './calls.js';
import type { Directive } from './directives.js';
import { calculate, literalValue, withoutParentheses } from './expressions.js';
import { skipSpace } from './lexical.js';
import { SourceFile, type Macro, type Node } from './source-file.js';

/** Undefined where it depends on something that is not known. */
export type Truth = boolean | undefined;

type Value = number | undefined;

export interface Assumptions {
  /** The value of a macro; false if it is not defined, and undefined to go by `macros`. */
  valueOf(name: string, args: readonly Value[]): number | false | undefined;
  /** Every definition of a name. One that has none is unknown, since the build may define it. */
  macros(name: string): readonly Macro[];
}

/** For one condition. Macros that each use another twice would take exponential time. */
const MAX_EXPANSIONS = 200;

export function allOf(truths: readonly Truth[]): Truth {
  return truths.includes(false) ? false : truths.includes(undefined) ? undefined : true;
}

export function anyOf(truths: readonly Truth[]): Truth {
  return not(allOf(truths.map(not)));
}

function not(truth: Truth): Truth {
  return truth === undefined ? undefined : !truth;
}

export class Preprocessor {
  readonly #conditions = new WeakMap<Directive, Truth>();
  readonly #arms = new WeakMap<Directive, Truth>();
  #expansionsLeft = 0;

  constructor(private readonly assumptions: Assumptions) {}

  compiles(file: SourceFile, offset: number): Truth {
    return allOf(armsAround(file, offset).map((arm) => this.takes(file, arm)));
  }

  /** Whether the arm is the one that its conditional picks. */
  takes(file: SourceFile, { conditional, directive }: NestedArm): Truth {
    if (!this.#arms.has(directive)) {
      let isLeft: Truth = true;
      for (const arm of conditional.arms) {
        const isMet = this.meets(file, arm.directive);
        this.#arms.set(arm.directive, allOf([isLeft, isMet]));
        isLeft = allOf([isLeft, not(isMet)]);
      }
    }
    return this.#arms.get(directive);
  }

  meets(file: SourceFile, directive: Directive): Truth {
    if (!this.#conditions.has(directive)) {
      // A macro may be defined under a test of itself.
      this.#conditions.set(directive, undefined);
      this.#conditions.set(directive, this.evaluate(file, directive));
    }
    return this.#conditions.get(directive);
  }

  private evaluate(file: SourceFile, directive: Directive): Truth {
    if (directive.name === 'else') return true;
    const condition = conditionOf(file, directive);
    if (directive.name.endsWith('def') || /^!\s*defined[\s(]+\w+[\s)]*$/.test(condition)) {
      const name = /(\w+)[\s)]*$/.exec(condition)?.[1] ?? '';
      if (/[fl]def$/.test(directive.name)) return this.isDefined(name);
      const isGuard = this.assumptions.valueOf(name, []) === undefined && definesNext(file, directive, name);
      return isGuard || not(this.isDefined(name));
    }
    this.#expansionsLeft = MAX_EXPANSIONS;
    return truthOf(this.valueOf(expressionOf(condition), new Map()));
  }

  private isDefined(name: string): Truth {
    const assumed = this.assumptions.valueOf(name, []);
    if (assumed !== undefined) return assumed !== false;
    const macros = this.assumptions.macros(name);
    return macros.length > 0 ? anyOf(macros.map(({ file, start }) => this.compiles(file, start))) : undefined;
  }

  private valueOf(written: Node | undefined, bindings: ReadonlyMap<string, Value>): Value {
    if (!written) return undefined;
    const node = withoutParentheses(written);
    const valuesOf = (nodes: readonly Node[]): Value[] => nodes.map((child) => this.valueOf(child, bindings));
    switch (node.type) {
      case 'identifier':
        return bindings.has(node.text) ? bindings.get(node.text) : this.expand(node.text, []);
      case 'call_expression': {
        const args = argumentsOf(node);
        if (calleeOf(node) === 'defined') return numberOf(this.isDefined(args[0]?.text ?? ''));
        return this.expand(calleeOf(node), valuesOf(args));
      }
      case 'unary_expression':
        return node.operator === '!' ? numberOf(not(truthOf(valuesOf(node.children)[0]))) : undefined;
      case 'binary_expression': {
        const values = valuesOf(node.children);
        if (node.operator === '&&') return numberOf(allOf(values.map(truthOf)));
        if (node.operator === '||') return numberOf(anyOf(values.map(truthOf)));
        const [left, right] = values;
        return left === undefined || right === undefined ? undefined : calculate(left, node.operator, right);
      }
      default:
        return literalValue(node);
    }
  }

  /** The definitions that may be in force must agree. Where none need be, the name may also be 0. */
  private expand(name: string, args: readonly Value[]): Value {
    const assumed = this.assumptions.valueOf(name, args);
    if (assumed !== undefined) return Number(assumed);
    if (this.#expansionsLeft-- <= 0) return undefined;
    const macros = this.assumptions
      .macros(name)
      .filter(({ file, start }) => this.compiles(file, start) !== false);
    // The build may give a value of its own in place of a default.
    if (args.length === 0 && macros.some(({ file, start }) => isDefault(file, start, name))) return undefined;
    const values = macros.map(({ file, body, parameters = [] }) =>
      this.valueOf(
        expressionOf(file.codeOf(body)),
        new Map(parameters.map((parameter, at) => [parameter, args[at]])),
      ),
    );
    const isDefined = this.isDefined(name);
    if (isDefined === false || (isDefined === undefined && macros.length === 1 && args.length === 0))
      values.push(0);
    return values.every((value) => value === values[0]) ? values[0] : undefined;
  }
}

/** As an include guard does. */
function definesNext(file: SourceFile, { end }: Directive, name: string): boolean {
  return file.macroAt(skipSpace(file.code, end))?.name === name;
}

const expressions = new LRUCache<string, { node: Node | undefined }>({
  max: 2000,
  memoMethod: (condition) => {
    const text = condition
      .replace(/\bdefined\s+(\w+)/g, 'defined($1)')
      .replace(
        /\b__has_include\s*\(\s*<([\w/.-]+)>\s*\)/g,
        (_, name: string) => `defined(HAVE_${name.replace(/\W/g, '_')})`,
      );
    return { node: new SourceFile('', text).parseExpression({ start: 0, end: text.length }) };
  },
});

function expressionOf(condition: string): Node | undefined {
  return condition === '' ? undefined : expressions.memo(condition).node;
}

function truthOf(value: Value): Truth {
  return value === undefined ? undefined : value !== 0;
}

function numberOf(truth: Truth): Value {
  return truth === undefined ? undefined : Number(truth);
}
