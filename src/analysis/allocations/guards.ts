/** Whether the code itself sees to it that a size cannot wrap around. */
import { argumentsOf, calleeOf } from '../../c/calls.js';
import { literalValue, operandsOf, withoutCasts, withoutParentheses } from '../../c/expressions.js';
import { wordsIn } from '../../c/lexical.js';
import { localDeclarations } from '../../c/scopes.js';
import type { Node } from '../../c/source-file.js';
import { typesOf } from '../../c/type-resolver.js';
import type { CType } from '../../c/types.js';
import { OBJECT_SIZES } from '../../kernel/known-names.js';
import type { FileContext } from '../context.js';
import { constness, mayVary } from '../values/constness.js';
import { factsAt, factsIn, type Fact } from '../values/facts.js';
import { canOverflow } from '../values/magnitude.js';
import { INT_LIMIT, isAlike, rangeOf } from '../values/range.js';
import { factorsOf, isSizeof, termsOf } from '../values/terms.js';
import { codeBetween, isWrittenIn } from '../values/uses.js';
import type { SizeSite } from './size-sites.js';

export type Harmlessness = 'constant' | 'bounded' | 'objects' | 'string' | 'guarded';

export function harmlessnessOf(site: SizeSite, context: FileContext): Harmlessness | undefined {
  const { size, argument, followed, narrowCast } = site;
  const types = typesOf(context);
  if (isConstant(size, context)) return 'constant';
  // A test between the assignment and the call bounds the operands as well as one before both.
  const at =
    followed && isWrittenIn(codeBetween(size, argument), size, context) ? size : followed ? argument : size;
  const holder = narrowCast ?? argument;
  const type = types.of(holder);
  const room =
    type.kind === 'integer' && (followed ?? narrowCast)
      ? 2 ** (8 * (type.bytes ?? 4) - Number(type.isSigned))
      : INT_LIMIT;
  const { low, high } = rangeOf(size, context, at);
  if (low >= 0 && high < Math.min(room, INT_LIMIT)) return 'bounded';
  if (operandsOf(size, '*') && !followed && !narrowCast) {
    const multiplying = factorsOf(size).filter((factor) => rangeOf(factor, context, at).high > 1);
    if (multiplying.length === 1 && !multiplying.some((one) => canOverflow(one, context))) return 'bounded';
  }
  const guards = new Guards(site, at, context);
  const terms = termsOf(size).map(({ node }) => node);
  if (
    terms.length > 1 &&
    terms.every((term) => isObjectSize(term) || guards.isSmall(term)) &&
    terms.some(isObjectSize)
  )
    return 'objects';
  const isTerminated = terms.some((term) => literalValue(term) === 1);
  const isSmallOrName = (term: Node): boolean => guards.isSmall(term) || isNameLength(term, context);
  if (isTerminated && room >= INT_LIMIT && terms.every(isSmallOrName)) return 'string';
  return room >= INT_LIMIT && guards.cover(size) ? 'guarded' : undefined;
}

/** Names in capitals that are out of sight count, unless a macro in sight makes them of something else. */
function isConstant(node: Node, context: FileContext): boolean {
  const types = typesOf(context);
  return (
    constness(node, types) === 'constant' || (!mayVary(node, types) && rangeOf(node, context).high < Infinity)
  );
}

function isObjectSize(term: Node): boolean {
  const node = withoutParentheses(term);
  return OBJECT_SIZES.test(calleeOf(node) || (node.child('field') ?? node).text);
}

/** `int name_len`, where the function also has the string `name`. */
function isNameLength(term: Node, context: FileContext): boolean {
  const string = /^(\w+?)_?len(?:gth)?$/.exec(term.text)?.[1];
  const [declared] = string === undefined ? [] : localDeclarations(string, term);
  const element = declared && typesOf(context).pointee(declared.type);
  const { high, dip } = rangeOf(term, context);
  return element?.kind === 'integer' && element.name === 'char' && high < INT_LIMIT && !dip;
}

class Guards {
  private readonly facts: Fact[];

  constructor(
    private readonly site: SizeSite,
    private readonly at: Node,
    private readonly context: FileContext,
  ) {
    const names = new Set([site.size, site.argument].flatMap(({ text }) => wordsIn(text)));
    const bearsOnSize = ({ left }: Fact): boolean => wordsIn(left.text).some((word) => names.has(word));
    // In `if (size && count > MAX / size)` the first test only spares the division.
    this.facts = factsAt(at, context, bearsOnSize).flatMap((fact) => {
      const [divisor, test] =
        fact.operator === '==' && !fact.right ? (operandsOf(fact.left, '&&') ?? []) : [];
      const [nonZero] = factsIn(divisor, true).filter(
        ({ operator, right }) => /!=|>/.test(operator) && (right?.text ?? '0') === '0',
      );
      const spares = (part: Node): boolean =>
        nonZero !== undefined && isAlike(operandsOf(part, '/')?.[1], nonZero.left);
      return test?.descendants().some(spares) ? factsIn(test, false) : [fact];
    });
  }

  /** Every operation within the expression is behind a test of its own, or on small values. */
  cover(written: Node): boolean {
    const node = withoutCasts(written);
    if (this.isSmall(node) || node.type !== 'binary_expression')
      return !canOverflow(node, this.context) || this.isSmall(node);
    if (operandsOf(node, '*')) {
      const factors = factorsOf(node);
      return (
        factors.every((factor) => this.isPlain(factor)) &&
        (this.isWide(node) || this.testsProduct(node, factors))
      );
    }
    if (!operandsOf(node, '+')) return false;
    const terms = termsOf(node).map((term) => term.node);
    return terms.every((term) => this.cover(term)) && (this.isWide(node) || this.testsSum(node, terms));
  }

  /** `n + 1` as a count is bounded by the test of `n`, but for one value. */
  private isPlain(factor: Node): boolean {
    return !canOverflow(factor, this.context) || this.cover(factor);
  }

  private testsProduct(product: Node, factors: readonly Node[]): boolean {
    return this.facts.some(({ left, operator, right }) => {
      if (this.isChecked(left, operator, 'mul', factors)) return true;
      const [dividend, divisor] = operandsOf(withoutCasts(left), '/') ?? [];
      if (operator === '==' && dividend && divisor && right)
        return (
          this.isResult(dividend, product) &&
          factors.every((factor) => mentions(divisor, factor) || mentions(right, factor))
        );
      const divisors = right?.descendants().flatMap((part) => operandsOf(part, '/')?.[1] ?? []) ?? [];
      const isDivisor = (factor: Node): boolean =>
        divisors.some((one) => mentions(one, factor) || this.measuresAlike(one, factor));
      const others = factors.filter(
        (factor) => !mentions(left, factor) && !isAlike(termsOf(factor)[0]?.node, left),
      );
      return (
        operator.startsWith('<') &&
        divisors.length > 0 &&
        this.fitsResult(right, factors) &&
        others.length < factors.length &&
        !this.isResult(left, product) &&
        left.descendants().every((part) => !operandsOf(part, '*')) &&
        others.every(isDivisor)
      );
    });
  }

  private testsSum(sum: Node, terms: readonly Node[]): boolean {
    const large = terms.filter((term) => !this.isSmall(term));
    return this.facts.some(({ left, operator, right }) => {
      if (this.isChecked(left, operator, 'add', large)) return true;
      if (!right) return false;
      // With two large terms among more, a sum can wrap and still exceed one of them.
      if (operator.startsWith('>') && this.isResult(left, sum)) {
        const rest = terms.filter((term) => !mentions(right, term));
        return (
          rest.length < terms.length &&
          (rest.length === 1 || (large.length === 1 && !rest.some((term) => large.includes(term))))
        );
      }
      const isTested = (term: Node): boolean =>
        factorsOf(term).some((factor) => mentions(left, factor) && !isSizeof(factor));
      const leavesRoom =
        right.descendants().some((part) => operandsOf(part, '-')) ||
        (large.length === 1 && /\b(?:INT|LONG|SSIZE|S32|KMALLOC)_MAX/.test(right.text));
      return (
        operator.startsWith('<') &&
        leavesRoom &&
        this.fitsResult(right, terms) &&
        !this.isResult(left, sum) &&
        large.some(isTested) &&
        large.every((term) => isTested(term) || mentions(right, term))
      );
    });
  }

  /** `check_mul_overflow()` and its like returned false for these operands. */
  private isChecked(call: Node, operator: string, operation: string, operands: readonly Node[]): boolean {
    const isCheck = operator === '==' && calleeOf(call).endsWith(`_${operation}_overflow`);
    return isCheck && operands.every((operand) => argumentsOf(call).some((one) => mentions(one, operand)));
  }

  /** A limit of 64 bits is none for arithmetic, or a variable, of 32. */
  private fitsResult(limit: Node | undefined, operands: readonly Node[]): boolean {
    const types = typesOf(this.context);
    const isNarrow = (node: Node): boolean => {
      const type = types.of(node);
      return literalValue(node) !== undefined || (type.kind === 'integer' && (type.bytes ?? 8) <= 4);
    };
    const { followed, argument } = this.site;
    const isCut = operands.slice(0, 2).every(isNarrow) || (followed !== undefined && isNarrow(argument));
    return !isCut || !/\b(?:S?SIZE|U?L?LONG|[US]64)_MAX\b|~\s*0U?L/i.test(limit?.text ?? '');
  }

  private measuresAlike(one: Node, other: Node): boolean {
    const types = typesOf(this.context);
    const [a, b] = [one, other].map((node) =>
      isSizeof(node) ? types.measuredBy(withoutParentheses(node)) : undefined,
    );
    return a !== undefined && b !== undefined && types.isSame(a, b);
  }

  /** Worked out in 64 bits from narrower values, and then held against a limit. */
  private isWide(node: Node): boolean {
    const first = node
      .descendants()
      .find(({ type }) => type !== 'binary_expression' && type !== 'parenthesized_expression');
    const type = first && typesOf(this.context).of(first);
    const isLimited = this.facts.some(
      ({ left, operator }) => operator.startsWith('<') && this.isResult(left, this.site.size),
    );
    const holder = this.site.followed && typesOf(this.context).of(this.site.argument);
    const is64 = (one: CType | undefined): boolean => one?.kind === 'integer' && one.bytes === 8;
    return (
      isLimited &&
      is64(type) &&
      (!holder || is64(holder)) &&
      rangeOf(node, this.context, this.at).high <= 2 ** 64
    );
  }

  private isResult(tested: Node, node: Node): boolean {
    return isAlike(tested, node) || (node === this.site.size && isAlike(tested, this.site.argument));
  }

  isSmall(node: Node): boolean {
    const { low, high } = rangeOf(node, this.context, this.at);
    return (low >= 0 && high < INT_LIMIT / 2) || isConstant(node, this.context);
  }
}

function mentions(expression: Node, part: Node): boolean {
  return withoutParentheses(expression)
    .descendants()
    .some((node) => isAlike(node, part));
}
