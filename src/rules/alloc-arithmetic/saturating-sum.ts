import type { SizeSite } from '../../analysis/allocations/size-sites.js';
import { structShape } from '../../analysis/allocations/struct-shape.js';
import { mayVary } from '../../analysis/values/constness.js';
import { isPointerDifference, isUnsigned } from '../../analysis/values/magnitude.js';
import {
  asArgument,
  countFirst,
  expansionCaveat,
  isSizeof,
  significantFactors,
  termsOf,
  type Term,
} from '../../analysis/values/terms.js';
import { literalValue, operandsOf, withoutParentheses } from '../../c/expressions.js';
import type { Node } from '../../c/source-file.js';
import { typesOf, type Types } from '../../c/type-resolver.js';
import { structSizeCall } from '../common/struct-size-call.js';
import type { RuleContext } from '../rule.js';

/** More helper calls than this are harder to read than the check that should replace them. */
const MAX_HELPER_CALLS = 4;

export interface Rewritten {
  readonly text: string;
  readonly caveat: string | undefined;
}

/** The size in terms of `size_add()`, `size_mul()` and `size_sub()`, if they can say it. */
export function withSizeHelpers(site: SizeSite, context: RuleContext): Rewritten | undefined {
  const writer = new HelperWriter(site, context);
  const text = writer.write(site.size, false);
  const isComplete = !writer.isStuck && writer.calls > 0 && writer.calls <= MAX_HELPER_CALLS;
  return isComplete ? { text, caveat: writer.caveat } : undefined;
}

class HelperWriter {
  calls = 0;
  caveat: string | undefined;
  /** Some operation that can overflow has no helper. */
  isStuck = false;
  private readonly types: Types;

  constructor(
    private readonly site: SizeSite,
    private readonly context: RuleContext,
  ) {
    this.types = typesOf(context);
  }

  write(written: Node, isAddend: boolean): string {
    const node = withoutParentheses(written);
    if (mayVary(node, this.types) && !isPointerDifference(node, this.types)) {
      if (operandsOf(node, '+', '-')) return this.sum(termsOf(node));
      if (operandsOf(node, '*')) return this.product(countFirst(significantFactors(node)), isAddend);
      const [value, bits] = operandsOf(node, '<<') ?? [];
      if (value && bits) return this.shift(value, bits, isAddend);
      // Dividing a saturated product would bring it back into range.
      const dividend = operandsOf(node, '/', '>>', '&', '%')?.[0];
      this.isStuck ||=
        dividend !== undefined && operandsOf(withoutParentheses(dividend), '*', '<<') !== undefined;
    }
    if (isAddend && !isUnsigned(node, this.types)) {
      this.caveat ??= `Confirm that \`${asArgument(written)}\` is never negative: the helpers take it as unsigned, and the allocation would fail.`;
    }
    this.caveat ??= expansionCaveat([written], this.types);
    return asArgument(written);
  }

  private sum(terms: readonly Term[]): string {
    const { text: struct, rest } = this.structAmong(terms);
    let text = struct;
    for (const [first, ...constants] of this.withConstantsGrouped(rest)) {
      if (!first) continue;
      const written = this.write(first.node, true);
      constants.forEach(({ node }) => this.write(node, true));
      const operand =
        constants.length === 0 ? written : [first, ...constants].map(signedText).join(' ').slice(2);
      if (first.isSubtracted) this.isStuck ||= !this.isInteger(first.node);
      if ([first, ...constants].some((term) => term.isSubtracted)) {
        this.caveat =
          'Confirm that the difference is never negative: the helpers turn that into `SIZE_MAX`, not zero.';
      }
      text =
        text === undefined ? operand : this.call(first.isSubtracted ? 'size_sub' : 'size_add', text, operand);
    }
    return text ?? '';
  }

  /** Constants that stand together cannot overflow, so they make one operand. */
  private withConstantsGrouped(terms: readonly Term[]): Term[][] {
    const isConstant = ({ node }: Term): boolean => !mayVary(node, this.types);
    const groups: Term[][] = [];
    for (const term of terms) {
      const head = groups.at(-1)?.[0];
      if (head && !head.isSubtracted && isConstant(head) && isConstant(term)) groups.at(-1)?.push(term);
      else groups.push([term]);
    }
    return groups;
  }

  /** A header and its trailing array, followed by more. */
  private structAmong(terms: readonly Term[]): { text?: string; rest: readonly Term[] } {
    const [first, second, ...rest] = terms;
    const isCandidate = first && second && isSizeof(first.node) && significantFactors(second.node).length > 1;
    const shape = isCandidate ? structShape([first, second], this.site, this.types) : undefined;
    if (!shape?.array || shape.array.isOneElement || shape.array.isConditional) return { rest: terms };
    const text = structSizeCall(shape, shape.array.path, this.context);
    if (text === undefined) return { rest: terms };
    shape.count.flat().forEach((factor) => this.write(factor, true));
    return { text, rest };
  }

  private product(factors: readonly Node[], isAddend: boolean): string {
    return factors
      .map((factor) => this.write(factor, isAddend))
      .reduce((product, next) => this.call('size_mul', product, next));
  }

  private shift(value: Node, bits: Node, isAddend: boolean): string {
    const literal = literalValue(bits);
    const factor =
      bits.text === 'PAGE_SHIFT' ? 'PAGE_SIZE' : literal !== undefined && literal < 31 && `${2 ** literal}`;
    this.isStuck ||= factor === false;
    return this.call('size_mul', this.write(value, isAddend), factor || '');
  }

  /** What is subtracted may be a pointer, which `size_sub()` does not take. */
  private isInteger(node: Node): boolean {
    return (
      !mayVary(node, this.types) || isUnsigned(node, this.types) || this.types.of(node).kind === 'integer'
    );
  }

  private call(helper: string, one: string, other: string): string {
    this.calls++;
    return `${helper}(${one}, ${other})`;
  }
}

function signedText({ node, isSubtracted }: Term): string {
  return `${isSubtracted ? '-' : '+'} ${node.file.oneLine(node)}`;
}
