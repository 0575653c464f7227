/** The values that an integer expression may have, from its types, its assignments and the tests before it. */
import { argumentsOf, calleeOf } from '../../c/calls.js';
import { macroValue } from '../../c/constants.js';
import type { Declaration } from '../../c/declarations.js';
import { definitionsOf } from '../../c/definitions.js';
import { passingOf } from '../../c/enclosing-code.js';
import {
  literalValue,
  operandsOf,
  spellingOf,
  withoutCasts,
  withoutParentheses,
} from '../../c/expressions.js';
import { once } from '../../c/once.js';
import type { Node } from '../../c/source-file.js';
import type { Span } from '../../c/text.js';
import { typesOf, type Types } from '../../c/type-resolver.js';
import type { CType } from '../../c/types.js';
import { looksLikeConstant } from '../../c/vocabulary.js';
import { LARGE_CONSTANTS, ROUNDING, SATURATING_HELPER, SMALL_RESULTS } from '../../kernel/known-names.js';
import type { FileContext } from '../context.js';
import { lastGiven } from '../strings/earlier-code.js';
import { mayVary } from './constness.js';
import { COMPARISONS, factsAt } from './facts.js';
import { followVariable } from './follow-variable.js';
import { macrosBehind } from './macro-reach.js';
import { codeBetween, writesTo } from './uses.js';

/** As in mathematics: an unsigned value that may have wrapped below zero has a negative `low`. */
export interface Range {
  readonly low: number;
  readonly high: number;
  /** The difference or the negative constant by which the code itself takes the value below zero. */
  readonly dip?: Node | undefined;
}

/** The first value that an `int` cannot hold. */
export const INT_LIMIT = 2 ** 31;

const ANY: Range = { low: -Infinity, high: Infinity };
const ANY_SIZE: Range = { low: 0, high: Infinity };
/** Generous stand-ins for what only the compiler, or the memory that holds a string, puts a limit to. */
const ANY_CONSTANT: Range = { low: 1, high: 2 ** 14 };
const ANY_STRING_LENGTH: Range = { low: 0, high: 2 ** 24 };
const ANY_ELEMENT = 2 ** 12;
const TRAILING_ELEMENT = 2 ** 7;
const MAX_STEPS = 400;

/** @param at Where the value is used, if that is later than where it is written. */
export function rangeOf(expression: Node, context: FileContext, at = expression): Range {
  return new Ranges(context).of(expression, at);
}

/** What the types and the constants alone say. */
export function rangeByTypes(expression: Node, context: FileContext): Range {
  return new Ranges(context, false).of(expression);
}

class Ranges {
  #stepsLeft = MAX_STEPS;
  #bindings = new Map<string, Range>();
  readonly #following = new Set<Node>();
  private readonly types: Types;

  constructor(
    private readonly context: FileContext,
    private readonly followsFlow = true,
  ) {
    this.types = typesOf(context);
  }

  of(written: Node | undefined, at = written): Range {
    const node = written && withoutParentheses(written);
    if (!node || !at || this.#following.has(node) || this.#stepsLeft-- <= 0) return ANY;
    const literal = literalValue(node);
    if (literal !== undefined) return { low: literal, high: literal, dip: literal < 0 ? node : undefined };
    this.#following.add(node);
    const range = this.tested(node, this.untested(node, at), at);
    this.#following.delete(node);
    return range.low < 0 ? range : { low: range.low, high: range.high };
  }

  private untested(node: Node, at: Node): Range {
    const [first, second] = node.children;
    switch (node.type) {
      case 'sizeof_expression': {
        const type = this.types.measuredBy(node);
        const bytes = type.kind === 'pointer' ? 8 : type.kind === 'integer' ? type.bytes : undefined;
        return { low: 1, high: bytes ?? ANY_ELEMENT };
      }
      case 'unary_expression': {
        const { low, high, dip } = this.of(first, at);
        if (node.operator === '!') return { low: 0, high: 1 };
        return node.operator === '+' ? { low, high, dip } : { low: -high - 1, high: -low, dip: node };
      }
      case 'cast_expression':
        return storedIn(this.types.of(node), this.of(second, at), node);
      case 'conditional_expression':
        return union(
          [node.child('consequence') ?? first, node.child('alternative')].map((arm) => this.of(arm)),
        );
      case 'assignment_expression':
      case 'comma_expression':
        return node.operator === '-=' ? { ...ANY, dip: node } : union([this.of(second, at), ANY]);
      case 'binary_expression':
        return first && second ? this.ofOperation(node, first, second, at) : ANY;
      case 'call_expression':
        return this.ofCall(node, at);
      case 'identifier':
        return this.#bindings.get(node.text) ?? this.ofName(node);
      case 'field_expression':
        return this.ofVariable(node, undefined);
      default:
        return { ...storedIn(this.types.of(node), ANY), dip: node.operator === '--' ? node : undefined };
    }
  }

  private ofOperation(node: Node, left: Node, right: Node, at: Node): Range {
    if ([...COMPARISONS, '&&', '||'].includes(node.operator)) return { low: 0, high: 1 };
    const [a, b] = [this.of(left, at), this.of(right, at)];
    const dip = a.dip ?? b.dip;
    if (node.operator === '+') return { low: a.low + b.low, high: a.high + b.high, dip };
    if (node.operator === '-') {
      const isOrdered =
        factsAt(at, this.context, (fact) => isAlike(fact.left, left) && isAlike(fact.right, right)).filter(
          ({ operator }) => /^(?:>=?|==)$/.test(operator),
        ).length > 0;
      return { low: isOrdered ? 0 : a.low - b.high, high: a.high - b.low, dip: node };
    }
    const masks = [a, b].filter(({ low }) => low >= 0).map(({ high }) => high);
    if (node.operator === '&' && masks.length > 0) return { low: 0, high: Math.min(...masks) };
    if (a.low < 0 || (b.low < 0 && !/<<|>>/.test(node.operator))) return { ...ANY, dip };
    const highs: Record<string, number> = {
      '*': a.high * b.high || 0,
      '<<': a.high * 2 ** b.high || 0,
      '/': a.high / Math.max(1, b.low),
      '>>': a.high / 2 ** Math.max(0, b.low),
      '%': Math.min(a.high, b.high),
    };
    const low = node.operator === '*' ? a.low * b.low : node.operator === '<<' ? a.low : 0;
    return { low, high: highs[node.operator] ?? a.high + b.high };
  }

  private ofCall(node: Node, at: Node): Range {
    const name = calleeOf(node);
    const args = (): Range[] =>
      argumentsOf(node)
        .slice(/^(?:min|max|clamp)_t$/.test(name) ? 1 : 0)
        .map((argument) => this.of(argument, at));
    if (/^(?:strn?len|strc?spn|v?sc?nprintf)$/.test(name)) return ANY_STRING_LENGTH;
    if (/^(?:ARRAY_SIZE|offsetof(?:end)?|sizeof_field)$/.test(name) && !node.text.includes('['))
      return ANY_CONSTANT;
    if (SMALL_RESULTS.test(name)) return { low: 0, high: 2 ** 16 };
    if (SATURATING_HELPER.test(name)) return this.ofHelper(name, argumentsOf(node), at);
    if (/^(?:offsetof|[lb]e\d+_to_cpu|ntohl)$/.test(name)) return ANY_SIZE;
    if (/^(?:min|max)(?:_t|3)?$/i.test(name)) {
      const [all, pick] = [args(), /^min/i.test(name) ? Math.min : Math.max];
      const [low, high] = [pick(...all.map(({ low }) => low)), pick(...all.map(({ high }) => high))];
      return { ...union(all), low, high };
    }
    if (/^clamp(?:_t|_val)?$/.test(name)) return union(args().slice(1));
    if (ROUNDING.test(name)) {
      const [value = ANY, step = ANY_CONSTANT] = args();
      return { ...value, low: Math.min(value.low, 1), high: value.high + Math.max(0, step.high) };
    }
    const expanded = this.ofMacro(name, args);
    if (expanded) return expanded;
    if (looksLikeConstant(name) && !mayVary(node, this.types)) return ANY_CONSTANT;
    const returned = definitionsOf(node.file, name)
      .flatMap((span) => node.file.nodeCovering(span)?.descendants() ?? [])
      .flatMap((part) => (part.type === 'return_statement' && !/-\s*E[A-Z]/.test(part.text) ? part : []))
      .map((statement) => this.of(statement.children[0]));
    return storedIn(this.types.of(node), union([ANY, ...returned]));
  }

  private ofHelper(name: string, args: readonly Node[], at: Node): Range {
    const ofStruct = /struct|flex/.test(name);
    const highs = args
      .slice(ofStruct ? 2 : 0)
      .map((argument) => this.of(argument, at))
      .map(({ low, high }) => (low < 0 ? Infinity : high));
    if (name === 'size_sub') return ANY_SIZE;
    if (ofStruct) return { low: 0, high: ((highs[0] ?? Infinity) + 1) * TRAILING_ELEMENT };
    return {
      low: 0,
      high: highs.reduce(
        (all, next) => (name === 'size_add' ? all + next : all * next || 0),
        Number(name !== 'size_add'),
      ),
    };
  }

  private ofMacro(name: string, args: () => Range[]): Range | undefined {
    const macros = name === '' ? [] : this.types.macros(name);
    if (macros.length === 0) return undefined;
    const [passed, outer] = [args(), this.#bindings];
    const ranges = macros.map((macro) => {
      this.#bindings = new Map(macro.parameters?.map((parameter, at) => [parameter, passed[at] ?? ANY]));
      return this.of(macroValue(macro));
    });
    this.#bindings = outer;
    return union(ranges);
  }

  private ofName(node: Node): Range {
    const { types } = this;
    const name = node.text;
    if (types.isMacroParameter(name, node)) return ANY;
    if (LARGE_CONSTANTS.test(name)) return name.endsWith('MIN') ? { ...ANY, dip: node } : ANY_SIZE;
    if (SMALL_RESULTS.test(name)) return { low: 1, high: 2 ** 16 };
    if (name === 'PAGE_SHIFT') return { low: 12, high: 14 };
    const expanded = types.locals(name, node).length > 0 ? undefined : this.ofMacro(name, () => []);
    if (expanded) return expanded;
    const declared = types.lookUp(name, node);
    if (!declared) return looksLikeConstant(name) ? ANY_CONSTANT : ANY;
    if (declared.kind !== 'enumerator') return this.ofVariable(node, declared);
    const earlier = declared.node.parent?.children.filter(({ start }) => start <= declared.node.start) ?? [];
    const given = earlier.findLastIndex((enumerator) => enumerator.child('value'));
    const { low, high, dip } = given < 0 ? { low: 0, high: 0 } : this.of(earlier[given]?.child('value'));
    const steps = earlier.length - 1 - Math.max(given, 0);
    return { low: low + steps, high: high + steps, dip };
  }

  private ofVariable(node: Node, declared: Declaration | undefined): Range {
    const type = this.types.of(node);
    if (!this.followsFlow) return storedIn(type, ANY);
    const followed = followVariable(node, this.context);
    const value = (followed ?? (node.type === 'field_expression' ? lastGiven(node, this.context) : undefined))
      ?.value;
    if (value) return storedIn(type, this.of(value), value);

    const { end } = codeBetween(declared?.kind === 'local' ? declared.node : { start: 0, end: 0 }, node);
    const isLocal = declared?.kind === 'local' && !/\b(?:static|extern)\b/.test(declared.node.text);
    const mayJumpBack = hasGoto(node.ancestor('function_definition') ?? node);
    const given = writesTo(node, this.context).flatMap((use): Range[] => {
      if (use.kind === 'read') return [];
      if (use.start >= end)
        return mayJumpBack ? [use.kind === 'set' ? { ...this.of(use.value), dip: undefined } : ANY] : [];
      if (use.kind === 'set') return [this.of(use.value)];
      if (use.kind === 'escape') return [{ ...ANY, dip: this.isLoweredByMacro(use) ? node : undefined }];
      const added = use.node.ancestor('assignment_expression', 'update_expression');
      if (use.operator === '--') return [{ low: -Infinity, high: 0, dip: added }];
      if (use.operator.startsWith('-')) return [{ ...ANY, dip: added }];
      return [{ ...(use.operator === '++' ? ANY_SIZE : this.of(added?.child('right'))), high: Infinity }].map(
        (step) => ({ ...step, low: step.low < 0 ? -Infinity : 0 }),
      );
    });
    const initial =
      declared?.kind === 'global' && declared.initializer ? [this.of(declared.initializer)] : [];
    const isKnown = isLocal
      ? given.length > 0
      : initial.length > 0 && /\bconst\b/.test(declared?.node.text ?? '');
    return storedIn(type, union([...given, ...initial, ...(isKnown ? [] : [ANY])]));
  }

  private isLoweredByMacro(use: Span): boolean {
    const { file } = this.context;
    return [file.codeOf(use), passingOf(file.code, use)?.callee ?? '']
      .flatMap((name) => macrosBehind(this.context, name))
      .some((macro) => /-(?!>)/.test(macro.file.codeOf(macro.body)));
  }

  private tested(node: Node, range: Range, at: Node): Range {
    let { low, high } = range;
    // A test of a sum or a product sees it after it has wrapped.
    const mayHaveWrapped = high >= 2 * INT_LIMIT && operandsOf(withoutCasts(node), '+', '*', '<<');
    if (low === high || mayHaveWrapped || !this.followsFlow) return range;
    const type = this.types.of(node);
    const isUnsigned = type.kind === 'integer' && !type.isSigned;
    for (const { operator, right } of factsAt(at, this.context, ({ left }) => isAlike(left, node))) {
      const other = right ? this.of(right) : { low: 0, high: 0 };
      // Beside an unsigned value a negative one compares as huge, so only a plain constant sets a floor.
      const isFloor =
        low >= 0 ||
        (!isUnsigned && other.low === other.high && !/u/i.test(right?.text.match(/^\d\w*/)?.[0] ?? ''));
      if (/^(?:>=?|==)$/.test(operator) && isFloor) low = Math.max(low, other.low + Number(operator === '>'));
      if (/^(?:<=?|==)$/.test(operator) && other.low >= 0) high = Math.min(high, other.high);
      if (operator === '!=' && other.high === 0 && other.low === 0 && low === 0) low = 1;
    }
    return { ...range, low: isUnsigned && high < INT_LIMIT ? Math.max(low, 0) : low, high };
  }
}

const hasGoto = once((code: Node) => /\bgoto\b/.test(code.text));

/** Equal but for casts. */
export function isAlike(one: Node | undefined, other: Node): boolean {
  return one !== undefined && plainSpellingOf(one) === plainSpellingOf(other);
}

const plainSpellingOf = once((node: Node) => spellingOf(withoutCasts(node)));

function union(ranges: readonly Range[]): Range {
  return {
    low: Math.min(...ranges.map(({ low }) => low)),
    high: Math.max(...ranges.map(({ high }) => high)),
    dip: ranges.find(({ dip }) => dip)?.dip,
  };
}

/** `at` is blamed where a constant turns negative, as in `(s8)0xfe`. */
function storedIn(type: CType, range: Range, at?: Node): Range {
  if (type.kind !== 'integer') return range;
  const limit = type.name === 'bool' ? 2 : 2 ** (8 * (type.bytes ?? 8) - Number(type.isSigned));
  if (range.high < limit && range.low >= (type.isSigned ? -limit : 0)) return range;
  if (type.isSigned && range.low >= limit) return { low: -limit, high: limit - 1, dip: at };
  // A sum of wide values that are never negative is not meant to wrap; a narrow variable is soon overrun.
  if (type.isSigned)
    return { ...range, low: range.low >= 0 && limit >= INT_LIMIT ? 0 : -limit, high: limit - 1 };
  return range.dip && limit > INT_LIMIT ? { ...range, high: limit - 1 } : { low: 0, high: limit - 1 };
}
