import type { SizeSite } from '../../analysis/allocations/size-sites.js';
import { structShape } from '../../analysis/allocations/struct-shape.js';
import type { Obligation } from '../../analysis/obligations/obligation.js';
import { isNeverNegative, staysOneOperand } from '../../analysis/obligations/operands.js';
import { isPure } from '../../analysis/side-effects.js';
import { mayVary } from '../../analysis/values/constness.js';
import { isPointerDifference, isSaturating } from '../../analysis/values/magnitude.js';
import { rangeOf } from '../../analysis/values/range.js';
import {
  asArgument,
  countFirst,
  factorsOf,
  isSizeof,
  significantFactors,
  termsOf,
  type Term,
} from '../../analysis/values/terms.js';
import { argumentsOf, calleeOf } from '../../c/calls.js';
import { constantValue } from '../../c/constants.js';
import { literalValue, operandsOf, withoutParentheses } from '../../c/expressions.js';
import type { Node } from '../../c/source-file.js';
import { typesOf, type Types } from '../../c/type-resolver.js';
import type { RuleContext } from '../rule.js';
import { structSizeCall } from './struct-size-call.js';

/** More nested calls than this are harder to read than the check that should replace them. */
const MAX_HELPER_CALLS = 8;
const MAX_NESTED_TERMS = 3;

export interface Rewritten {
  /** Undefined where only `steps` is readable. */
  readonly text: string | undefined;
  readonly steps: readonly string[] | undefined;
  readonly helpers: readonly string[];
  readonly relies: readonly Obligation[];
}

/** The size in terms of `size_add()`, `size_mul()` and `size_sub()`, if they can say it. */
export function withSizeHelpers(size: Node, context: RuleContext, site?: SizeSite): Rewritten | undefined {
  const writer = new HelperWriter(site, context);
  const text = writer.write(size, undefined);
  const { calls, relies, lastSum } = writer;
  if (writer.isStuck || calls === 0) return undefined;
  const isLong = lastSum?.text === text && lastSum.terms.length > MAX_NESTED_TERMS && isPure(size, context);
  return {
    text: calls <= MAX_HELPER_CALLS ? text : undefined,
    steps: isLong ? lastSum.terms : undefined,
    helpers: [...new Set(text.match(/\b(?:size_(?:add|mul|sub)|struct_size(?:_t)?)(?=\()/g))],
    relies,
  };
}

/** What an operand is to the sum around it, if there is one. */
type Role = 'count' | 'amount' | undefined;

class HelperWriter {
  calls = 0;
  readonly relies: Obligation[] = [];
  /** Some operation that can overflow has no helper. */
  isStuck = false;
  lastSum: { text: string; terms: string[] } | undefined;
  private readonly types: Types;

  constructor(
    private readonly site: SizeSite | undefined,
    private readonly context: RuleContext,
  ) {
    this.types = typesOf(context);
  }

  write(written: Node, role: Role): string {
    const node = withoutParentheses(written);
    if (mayVary(node, this.types) && !isPointerDifference(node, this.types)) {
      if (operandsOf(node, '+', '-')) return this.sum(node);
      if (operandsOf(node, '*')) return this.product(node);
      const [value, bits] = operandsOf(node, '<<') ?? [];
      if (value && bits) return this.shift(value, bits, role);
      // Dividing a saturated product would bring it back into range.
      const dividend = operandsOf(node, '/', '>>', '&', '%')?.[0];
      this.isStuck ||=
        dividend !== undefined && operandsOf(withoutParentheses(dividend), '*', '<<') !== undefined;
    }
    this.relies.push(staysOneOperand(written), ...(role ? [isNeverNegative(written, role)] : []));
    // A negative count has saturated the helper, and the sum may have relied on wrapping back.
    const counts = isSaturating(node)
      ? argumentsOf(node).slice(/struct|flex/.test(calleeOf(node)) ? 2 : 0)
      : [];
    this.relies.push(...counts.map((count) => isNeverNegative(count, 'count')));
    return asArgument(written);
  }

  /** What is subtracted comes last, so that no step goes below zero unless the whole sum does. */
  private sum(node: Node): string {
    const { text: struct, rest } = this.structAmong(termsOf(node));
    const subtracted = rest.filter(({ isSubtracted }) => isSubtracted).map((term) => term.node);
    const added = this.withConstantsGrouped(rest.filter(({ isSubtracted }) => !isSubtracted)).map((group) => {
      const written = group.map((term) => this.write(term, 'amount'));
      return group.length === 1 ? written.join() : group.map((term) => term.file.oneLine(term)).join(' + ');
    });
    // A difference in parentheses may have wrapped in its own, narrower type.
    const bracketed = node
      .descendants()
      .filter(
        (part) =>
          part.parent?.type === 'parenthesized_expression' &&
          subtracted.includes(operandsOf(part, '-')?.[1] ?? node),
      );
    if (subtracted.length > 0)
      this.relies.push(...[node, ...bracketed].map((sum) => isNeverNegative(sum, 'amount')));
    this.isStuck ||= !subtracted.every((term) => this.isInteger(term));
    const terms = [...(struct === undefined ? [] : [struct]), ...added];
    const text = terms.reduce((all, next) => this.call('size_add', all, next));
    const whole = subtracted.reduce(
      (all, term) => this.call('size_sub', all, this.write(term, 'amount')),
      text,
    );
    this.lastSum = { text, terms };
    return whole;
  }

  /** Constants that stand together cannot overflow, so they make one operand. */
  private withConstantsGrouped(terms: readonly Term[]): Node[][] {
    const groups: Node[][] = [];
    for (const { node } of terms) {
      const head = groups.at(-1)?.[0];
      if (head && !mayVary(head, this.types) && !mayVary(node, this.types)) groups.at(-1)?.push(node);
      else groups.push([node]);
    }
    return groups;
  }

  /** A header and its trailing array, followed by more. */
  private structAmong(terms: readonly Term[]): { text?: string; rest: readonly Term[] } {
    const [first, second, ...rest] = terms;
    const isCandidate = first && second && isSizeof(first.node) && significantFactors(second.node).length > 1;
    const shape = isCandidate && this.site ? structShape([first, second], this.site, this.types) : undefined;
    if (!shape?.array || shape.array.isOneElement || shape.array.isConditional) return { rest: terms };
    const call = structSizeCall(shape, shape.array.path, this.context);
    this.relies.push(...(call?.relies ?? []));
    return call ? { text: call.text, rest } : { rest: terms };
  }

  private product(node: Node): string {
    const role = factorsOf(node).some(isSizeof) ? 'count' : 'amount';
    return countFirst(significantFactors(node))
      .map((factor) => this.write(factor, role))
      .reduce((product, next) => this.call('size_mul', product, next));
  }

  private shift(value: Node, bits: Node, role: Role): string {
    const literal = literalValue(bits);
    const named = bits.text === 'PAGE_SHIFT' ? 'PAGE_SIZE' : `1UL << ${bits.file.oneLine(bits)}`;
    this.isStuck ||=
      !/^(?:PAGE|SECTOR)_SHIFT$/.test(bits.text) && (constantValue(bits, this.types) ?? Infinity) > 30;
    this.relies.push(staysOneOperand(bits));
    return this.call('size_mul', this.write(value, role), literal === undefined ? named : `${2 ** literal}`);
  }

  /** What is subtracted may be a pointer, which `size_sub()` does not take. */
  private isInteger(node: Node): boolean {
    return (
      !mayVary(node, this.types) ||
      rangeOf(node, this.context).low >= 0 ||
      this.types.of(node).kind === 'integer'
    );
  }

  private call(helper: string, one: string, other: string): string {
    this.calls++;
    return `${helper}(${one}, ${other})`;
  }
}
