/** Sums that take the one element back out of a struct's size, and how they read once it is gone. */
import type { Member } from '../../analysis/structs/records.js';
import type { Use } from '../../analysis/structs/struct-use.js';
import { termsOf } from '../../analysis/values/terms.js';
import { argumentsOf, callAt, calleeOf } from '../../c/calls.js';
import { membersIn } from '../../c/declarations.js';
import { assignedTo, literalValue, operandsOf, withoutParentheses } from '../../c/expressions.js';
import { contains, squeeze } from '../../c/lexical.js';
import { rewriteCall } from '../../c/rewrite-call.js';
import type { Node } from '../../c/source-file.js';
import type { Splice } from '../../c/text.js';
import { typesOf, type Types } from '../../c/type-resolver.js';
import { builtinInteger, type CType } from '../../c/types.js';
import { ALLOCATORS } from '../../kernel/allocators.js';
import { buildAt } from '../../kernel/build.js';
import { elementType } from '../common/flexible-array.js';
import type { RuleContext } from '../rule.js';

/** Rewrites one use so that it comes to the same size, less any padding at the struct's end. */
export function adjustment(context: RuleContext, member: Member, use: Use): Splice[] | undefined {
  const { file } = context;
  if (use.kind !== 'sized' || use.file !== file || file.directiveAt(use.start)) return undefined;
  const node = file.nodeCovering(use);
  if (node?.start !== use.start || node.end !== use.end) return undefined;
  const adjuster = new Adjuster(context, member);
  if (node.type === 'sizeof_expression') return adjuster.ofSum(node);
  return /^struct_size(?:_t)?$/.test(calleeOf(node)) ? adjuster.ofStructSize(node) : undefined;
}

class Adjuster {
  private readonly types: Types;

  constructor(
    private readonly context: RuleContext,
    private readonly member: Member,
  ) {
    this.types = typesOf(context);
  }

  /** `struct_size(p, items, n - 1)` */
  ofStructSize(call: Node): Splice[] | undefined {
    const [pointer, name, count] = argumentsOf(call);
    const whole = count && lessOne(count);
    if (!pointer || !count || !whole || name?.text !== this.member.name || !this.isEditable(call))
      return undefined;
    if (calleeOf(call) === 'struct_size' && !this.isOurs(this.types.pointee(this.types.of(pointer))))
      return undefined;
    return [{ start: count.start, end: count.end, text: this.context.file.oneLine(whole) }];
  }

  /** `sizeof(*p) + (n - 1) * sizeof(item)`, `sizeof(*p) - sizeof(item)`, and for bytes `sizeof(*p) + n - 1`. */
  ofSum(header: Node): Splice[] | undefined {
    let sum = header;
    while (sum.parent && operandsOf(sum.parent, '+', '-')) sum = sum.parent;
    const terms = termsOf(sum);
    const isAdded = terms.some(({ node, isSubtracted }) => node === header && !isSubtracted);
    if (!isAdded || !this.isEditable(sum) || !this.isOurs(this.types.measuredBy(header))) return undefined;

    const others = terms.filter(({ node }) => node !== header);
    const taken = others.find(({ node, isSubtracted }) => isSubtracted && this.isElementSize(node));
    if (taken) {
      const [rest, ...more] = others.filter((term) => term !== taken);
      const count = rest && more.length === 0 && !rest.isSubtracted ? this.countIn(rest.node) : undefined;
      const left = taken.node.parent?.children[0];
      if (!left || left === taken.node) return undefined;
      return (
        (count && this.asStructSize(sum, header, count)) ?? [
          { start: left.end, end: taken.node.end, text: '' },
        ]
      );
    }
    for (const { node, isSubtracted } of others) {
      const count = isSubtracted ? undefined : this.countIn(node);
      const whole = count && lessOne(count);
      if (!count || !whole) continue;
      const text = this.context.file.oneLine(whole);
      const isPrimary = whole.type !== 'binary_expression';
      const inPlace = [{ start: count.start, end: count.end, text: isPrimary ? text : `(${text})` }];
      return (others.length === 1 ? this.asStructSize(sum, header, whole) : undefined) ?? inPlace;
    }
    return undefined;
  }

  /** Only for an allocator: elsewhere a `size_t` that saturates may be cut short. */
  private asStructSize(sum: Node, header: Node, count: Node): Splice[] | undefined {
    const { file } = this.context;
    const call = allocationOf(sum);
    if (!call || !buildAt(this.context, sum.start).has('struct_size') || this.member.lengths.length > 1)
      return undefined;
    const measured = withoutParentheses(header.child('value') ?? header);
    const pointer = measured.operator === '*' ? measured.children[0] : assignedTo(call);
    if (!pointer || !this.isOurs(this.types.pointee(this.types.of(pointer)))) return undefined;
    const text = `struct_size(${file.oneLine(pointer)}, ${this.member.name}, ${file.oneLine(withoutParentheses(count))})`;
    const written = callAt(file, call.start, calleeOf(call));
    return written && rewriteCall(file, written, { args: { [argumentsOf(call).indexOf(sum)]: [text] } });
  }

  /** The `n` of `n * sizeof(item)`; for bytes, any term. */
  private countIn(term: Node): Node | undefined {
    const factors = operandsOf(withoutParentheses(term), '*');
    const size = factors?.find((factor) => factor.type === 'sizeof_expression' && this.isElementSize(factor));
    if (size) return factors?.find((factor) => factor !== size);
    return this.elementBytes === 1 ? term : undefined;
  }

  private isElementSize(node: Node): boolean {
    if (node.type !== 'sizeof_expression')
      return this.elementBytes !== undefined && literalValue(node) === this.elementBytes;
    const operand = squeeze(node.text).replace(/^sizeof\((.*)\)$/, '$1');
    if (this.member.lengths.length === 1 && operand === squeeze(elementType(this.member))) return true;
    const value = withoutParentheses(node.child('value') ?? node);
    const array =
      value.type === 'subscript_expression' || value.operator === '*' ? value.children[0] : undefined;
    const declared = array && this.types.declarationOf(array)?.node;
    return declared?.file === this.context.file && contains(declared, this.member);
  }

  private get elementBytes(): number | undefined {
    return this.member.lengths.length === 1 ? builtinInteger(elementType(this.member))?.bytes : undefined;
  }

  private isOurs(type: CType): boolean {
    const { record } = this.member;
    if (type.kind !== 'record') return false;
    return record.tag === undefined
      ? type.node.file === record.file && type.node.start === record.start
      : type.tag === record.tag;
  }

  /** Padding that goes with the element matters to a length on the wire, but not to an allocation. */
  private isEditable(size: Node): boolean {
    const { file } = this.context;
    const isPlain =
      !size.hasError && file.commentsIn(size).length === 0 && file.directivesIn(size).length === 0;
    return isPlain && (allocationOf(size) !== undefined || this.endsWithoutPadding());
  }

  private endsWithoutPadding(): boolean {
    const { record } = this.member;
    const { code } = record.file;
    const whole = code.slice(record.start, code.indexOf(';', record.end));
    if (/aligned/.test(whole)) return false;
    if (/^[^{]*packed|packed[^}]*$/.test(whole)) return true;
    const definition = record.file.nodeCovering(record);
    const widths = (definition ? membersIn(definition) : []).map(({ type }) => this.alignmentRank(type));
    const own = widths.at(-1);
    return own !== undefined && widths.every((width) => width !== undefined && width <= own);
  }

  /** Pointers and `long` rank between 4 and 8 bytes, being either. */
  private alignmentRank(declared: CType): number | undefined {
    const type = this.types.resolve(declared);
    if (type.kind === 'array') return this.alignmentRank(type.of);
    if (type.kind === 'pointer') return 6;
    return type.kind === 'integer' ? (type.bytes ?? 6) : undefined;
  }
}

/** The `n` of `n - 1`. */
function lessOne(node: Node): Node | undefined {
  const [whole, one] = operandsOf(withoutParentheses(node), '-') ?? [];
  return one && literalValue(one) === 1 ? whole : undefined;
}

function allocationOf(size: Node): Node | undefined {
  const call = size.parent?.type === 'argument_list' ? size.parent.parent : undefined;
  const name = calleeOf(call);
  return ALLOCATORS.get(name)?.takesCount === false || /^(?:m|re)alloc$/.test(name) ? call : undefined;
}
