/** Whether the compiler knows a value. Macros are followed; a variable is a run-time value, even a `const` one. */

import { argumentsOf, calleeOf } from '../../c/calls.js';
import { macroValue } from '../../c/constants.js';
import type { Declaration } from '../../c/declarations.js';
import { withoutParentheses } from '../../c/expressions.js';
import { oncePerName } from '../../c/once.js';
import type { Macro, Node, SourceFile } from '../../c/source-file.js';
import { symbolsOf } from '../../c/symbols.js';
import type { Types } from '../../c/type-resolver.js';
import { looksLikeConstant, looksLikeTypeName } from '../../c/vocabulary.js';
import {
  ARITHMETIC_CALLS,
  CONSTANT_CALLS,
  RUN_TIME_NAMES,
  WELL_KNOWN_CONSTANTS,
} from '../../kernel/known-names.js';

export interface RunTimeValue {
  readonly code: string;
  /** It is declared `const`, which in C does not make a constant. */
  readonly isConst: boolean;
}

export type Evaluation = 'constant' | 'unknown' | RunTimeValue;

/** What each parameter of the macro being followed stands for. */
export type Bindings = ReadonlyMap<string, Evaluation>;

type Meaning = Macro | Declaration;

/** Macros that each use another twice would take exponential time. */
const MAX_STEPS = 2000;
const NO_BINDINGS: Bindings = new Map();

export function constness(expression: Node, types: Types): 'constant' | 'runtime' | 'unknown' {
  const value = new Evaluator(types, expression, meaningsOf).of(expression, NO_BINDINGS);
  return isRunTime(value) ? 'runtime' : value;
}

/** Not shown to be constant, and not merely made of upper-case names that are out of sight. */
export function mayVary(node: Node, types: Types): boolean {
  const verdict = constness(node, types);
  if (verdict !== 'unknown') return verdict === 'runtime';
  const mayBeVariable = (part: Node): boolean =>
    part.type === 'identifier'
      ? /[a-z]/.test(part.text) || types.isMacroParameter(part.text, part)
      : part.type !== 'sizeof_expression' && part.children.some(mayBeVariable);
  return mayBeVariable(node);
}

/** What makes the expression a run-time value where it is used at `site`. It spares the search for constants. */
export function runTimeValueIn(
  expression: Node,
  types: Types,
  site = expression,
  bindings = NO_BINDINGS,
): RunTimeValue | undefined {
  const value = new Evaluator(types, site, nearMeaningsOf).of(expression, bindings);
  return isRunTime(value) ? value : undefined;
}

class Evaluator {
  #stepsLeft = MAX_STEPS;
  readonly #expanding = new Set<string>();

  /** Names are looked up as at `site`, also those that a macro brings in. */
  constructor(
    private readonly types: Types,
    private readonly site: Node,
    private readonly meanings: (types: Types, name: string) => Meaning[],
  ) {}

  of(node: Node | undefined, bindings: Bindings): Evaluation {
    if (!node || this.#stepsLeft-- <= 0) return 'unknown';
    if (/^(?:\w+_literal|(?:size|align)of_expression|type_descriptor|true|false)$/.test(node.type))
      return 'constant';
    switch (node.type) {
      case 'identifier':
        return bindings.get(node.text) ?? this.ofName(node);
      case 'call_expression':
        return this.ofCall(node, bindings);
      case 'conditional_expression': {
        // The compiler drops the arm that a constant condition rules out.
        const [condition = 'unknown', ...arms] = node.children.map((child) => this.of(child, bindings));
        if (isRunTime(condition)) return condition;
        return agreed(arms.every(isRunTime) ? arms : [condition, ...arms]);
      }
      case 'parenthesized_expression':
      case 'cast_expression':
      case 'unary_expression':
      case 'binary_expression':
        return this.ofAll(node.children, bindings);
      case 'pointer_expression':
      case 'field_expression':
      case 'subscript_expression':
      case 'update_expression':
      case 'assignment_expression':
        // Old spellings of offsetof() take the address of a member of a null pointer.
        return node.operator === '&' ? 'unknown' : valueOf(node);
      default:
        return 'unknown';
    }
  }

  private ofAll(nodes: readonly Node[], bindings: Bindings): Evaluation {
    let verdict: Evaluation = 'constant';
    // A variable settles it without a look at any header, so likely constants go last.
    const isLikelyConstant = (node: Node): number => Number(!/[a-z]/.test(node.text));
    for (const node of nodes.toSorted((one, other) => isLikelyConstant(one) - isLikelyConstant(other))) {
      const own = this.of(node, bindings);
      if (isRunTime(own)) return own;
      if (own === 'unknown') verdict = own;
    }
    return verdict;
  }

  private ofName(node: Node): Evaluation {
    const { types, site } = this;
    const name = node.text;
    // The dialect makes a name of a type that is passed to a macro.
    if (WELL_KNOWN_CONSTANTS.test(name) || /\W/.test(name)) return 'constant';
    if (types.isMacroParameter(name, site)) return 'unknown';
    const locals = types.locals(name, site);
    if (locals.length > 0) return ofDeclared(locals, node);
    if (looksLikeTypeName(name)) return 'constant';
    return RUN_TIME_NAMES.test(name) ? valueOf(node) : this.ofMeanings(node, this.meanings(types, name), []);
  }

  private ofCall(node: Node, bindings: Bindings): Evaluation {
    const { types, site } = this;
    const name = calleeOf(node);
    const args = argumentsOf(node);
    if (name === '') {
      // `(type)(value)` reads as a call.
      const isCast = withoutParentheses(node.child('function') ?? node).type === 'identifier';
      return isCast ? this.ofAll(args, bindings) : valueOf(node);
    }
    if (CONSTANT_CALLS.test(name)) return 'constant';
    if (types.isMacroParameter(name, site)) return 'unknown';
    if (RUN_TIME_NAMES.test(name) || types.locals(name, site).length > 0) return valueOf(node);
    if (/^(?:struct|flex_array)_size(?:_t)?$/.test(name)) return this.of(args[2], bindings);
    if (/^(?:__builtin_)?offsetof$/.test(name)) {
      return this.ofAll(args[1]?.descendants().filter(({ field }) => field === 'index') ?? [], bindings);
    }
    if (/^(?:__builtin_)?strn?len$/.test(name)) {
      const string = this.of(args[0], bindings);
      const text = args[0]?.text ?? '';
      const isFreeName =
        /^[a-z]\w*$/.test(text) && !bindings.has(text) && !types.isMacroParameter(text, site);
      return isRunTime(string) || (string === 'unknown' && isFreeName) ? valueOf(node) : string;
    }
    if (ARITHMETIC_CALLS.test(name)) return this.ofAll(name.endsWith('_t') ? args.slice(1) : args, bindings);

    const passed = args.map((argument) => this.of(argument, bindings));
    const meanings = this.meanings(types, name);
    if (meanings.length > 0) return this.ofMeanings(node, meanings, passed);
    // An unknown macro may only measure its argument, but what is named like a function and given a variable is one.
    return /^[a-z]/.test(name) && !/sizeof|offsetof/.test(name) && passed.some(isRunTime)
      ? valueOf(node)
      : 'unknown';
  }

  private ofMeanings(use: Node, meanings: readonly Meaning[], passed: readonly Evaluation[]): Evaluation {
    const name = calleeOf(use) || use.text;
    const macros = meanings.filter((meaning) => 'body' in meaning);
    if (macros.length === 0) return ofDeclared(meanings, use);
    if (this.#expanding.has(name)) return 'unknown';
    this.#expanding.add(name);
    const values = macros.map((macro): Evaluation => {
      const body = macro.file.codeOf(macro.body);
      if (/^[\s(]*\d+[\s)]*$/.test(body)) return 'constant';
      // `#define old_name new_name`, where that is a function.
      if (!macro.parameters && use.type === 'call_expression')
        return ofDeclared(this.meanings(this.types, body), use);
      return this.of(
        macroValue(macro),
        new Map(macro.parameters?.map((parameter, at) => [parameter, passed[at] ?? 'unknown'])),
      );
    });
    this.#expanding.delete(name);
    return agreed(values);
  }
}

function isRunTime(value: Evaluation): value is RunTimeValue {
  return typeof value === 'object';
}

/** Where `#if` arms give a name several meanings, all must be of one kind. */
function agreed(values: readonly Evaluation[]): Evaluation {
  const [first = 'unknown'] = values;
  return values.every((value) => value === first || (isRunTime(value) && isRunTime(first)))
    ? first
    : 'unknown';
}

function ofDeclared(meanings: readonly Meaning[], use: Node): Evaluation {
  return agreed(
    meanings.map((meaning): Evaluation => {
      if ('body' in meaning) return 'unknown';
      if (meaning.kind === 'enumerator' || meaning.kind === 'typedef') return 'constant';
      return valueOf(
        use,
        meaning.initializer?.type === 'number_literal' && /\bconst\b/.test(meaning.node.text),
      );
    }),
  );
}

function valueOf(node: Node, isConst = false): RunTimeValue {
  return { code: node.file.oneLine(node), isConst };
}

function macrosIn(file: SourceFile, name: string): Macro[] {
  return symbolsOf(file)
    .macros(name)
    .filter((macro) => file.codeOf(macro.body) !== name);
}

const meaningsOf = oncePerName((types: Types, name) =>
  types.headers.nearest(name, (file): Meaning[] => {
    const macros = macrosIn(file, name);
    return macros.length > 0 ? macros : symbolsOf(file).declarations(name);
  }),
);

/** A name in capitals is almost always a constant, and is not worth a long search through headers. */
const nearMeaningsOf = oncePerName((types: Types, name): Meaning[] => {
  if (!looksLikeConstant(name)) return meaningsOf(types, name);
  const own = types.headers.nearest(
    name,
    (file): Meaning[] => [...macrosIn(file, name), ...symbolsOf(file).declarations(name)],
    0,
  );
  return own.length > 0 ? own : types.headers.nearest(name, (file) => macrosIn(file, name), 1);
});
