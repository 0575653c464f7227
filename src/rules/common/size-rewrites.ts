/** How the sizes of a struct read once it has lost its one element. */
import { endsWithoutPadding } from '../../analysis/structs/padding.js';
import type { Member } from '../../analysis/structs/records.js';
import type { StructUsage } from '../../analysis/structs/struct-usage.js';
import { distinctUses, type Place } from '../../analysis/structs/struct-use.js';
import { termsOf } from '../../analysis/values/terms.js';
import { argumentsOf, callAt, calleeOf } from '../../c/calls.js';
import { assignedTo, literalValue, operandsOf, withoutParentheses } from '../../c/expressions.js';
import { contains, squeeze } from '../../c/lexical.js';
import { rewriteCall } from '../../c/rewrite-call.js';
import type { Node, SourceFile } from '../../c/source-file.js';
import type { Splice } from '../../c/text.js';
import { typesOf, type Types } from '../../c/type-resolver.js';
import { builtinInteger, type CType } from '../../c/types.js';
import { looksLikeConstant } from '../../c/vocabulary.js';
import { ALLOCATORS } from '../../kernel/allocators.js';
import { buildAt } from '../../kernel/build.js';
import { isUapi } from '../../kernel/folders.js';
import type { ProposedFix, RuleContext } from '../rule.js';
import { elementType, isPlainType } from './flexible-array.js';

export interface SizeRewrite {
  readonly use: Place;
  /** `corrected`: it took the element back out, and no longer does. `kept`: it adds it. `unrelated`: another type's. */
  readonly kind: 'corrected' | 'kept' | 'unrelated';
  readonly splices: readonly Splice[];
}

/** With more, the element is part of what the struct means, and a person should say what replaces it. */
const MAX_KEPT = 8;

/** The sizes that can be made to come to the same as before, less at most the padding of an allocation. */
export function rewriteSizes(context: RuleContext, usage: StructUsage): SizeRewrite[] {
  const rewrites: SizeRewrite[] = [];
  const ends = new Map<SourceFile, number>();
  for (const use of distinctUses(usage.usesOfKind('sized'))) {
    const size = SizeOfStruct.at(context, usage, use);
    const rewrite = size?.isUnrelated ? { kind: 'unrelated' as const, splices: [] } : size?.rewrite();
    if (!rewrite) continue;
    const end = ends.get(use.file) ?? 0;
    // Two sizes in one sum cannot both claim its `- 1`.
    const isClaimed =
      rewrite.splices.some(({ start }) => start < end) &&
      rewrites.some((other) => other.use.file === use.file && overlap(other.splices, rewrite.splices));
    if (isClaimed) continue;
    rewrites.push({ ...rewrite, use });
    ends.set(use.file, Math.max(end, ...rewrite.splices.map((splice) => splice.end)));
  }
  const mayKeep =
    rewrites.filter(({ kind }) => kind === 'kept').length <= MAX_KEPT &&
    usage.usesOfKind('embedded-last').length === 0;
  return rewrites.filter(({ kind }) => mayKeep || kind !== 'kept');
}

export function splicesByFile(
  own: SourceFile,
  first: readonly Splice[],
  rewrites: readonly Pick<SizeRewrite, 'use' | 'splices'>[],
): Pick<ProposedFix, 'splices' | 'elsewhere'> {
  const splicesIn = (file: SourceFile): Splice[] =>
    rewrites.flatMap(({ use, splices }) => (use.file === file ? splices : []));
  const others = new Set(
    rewrites.flatMap(({ use, splices }) => (use.file !== own && splices.length > 0 ? use.file : [])),
  );
  const elsewhere = [...others].map((file) => ({ path: file.path, splices: splicesIn(file) }));
  return { splices: [...first, ...splicesIn(own)], ...(others.size > 0 && { elsewhere }) };
}

function overlap(some: readonly Splice[], others: readonly Splice[]): boolean {
  return some.some((one) => others.some((other) => one.start < other.end && other.start < one.end));
}

/** A size that allows for the element, and what it would be without. */
export interface Correction {
  readonly whole: Node;
  /** Undefined where that cannot be written, or would not come to the same. */
  readonly splices: Splice[] | undefined;
}

/** One `sizeof` or `struct_size()`, in any file. */
export class SizeOfStruct {
  private readonly member: Member;
  private readonly file: SourceFile;
  private readonly types: Types;

  private constructor(
    private readonly context: RuleContext,
    private readonly usage: StructUsage,
    readonly node: Node,
  ) {
    this.member = usage.member;
    this.file = node.file;
    this.types = usage.expansions.typesIn(node.file);
  }

  static at(context: RuleContext, usage: StructUsage, use: Place): SizeOfStruct | undefined {
    const node = use.file.nodeCovering(use);
    if (node?.start !== use.start || node.end !== use.end) return undefined;
    const isSize = node.type === 'sizeof_expression' || /^struct_size(?:_t)?$/.test(calleeOf(node));
    return isSize ? new SizeOfStruct(context, usage, node) : undefined;
  }

  /** It was found through a name that something else has too. */
  get isUnrelated(): boolean {
    const type = this.measured;
    if (type.kind !== 'record') return type.kind === 'integer' || type.kind === 'pointer';
    return type.tag !== undefined && !this.usage.typeNames.has(type.tag);
  }

  get isOfTheStruct(): boolean {
    const { node } = this;
    return calleeOf(node) === 'struct_size_t' ? this.namesTheMember : this.isOurs(this.measured);
  }

  rewrite(): Omit<SizeRewrite, 'use'> | undefined {
    if (!this.isOfTheStruct) return undefined;
    const correction = this.correction();
    const splices = correction ? correction.splices : this.withElement();
    return splices && { kind: correction ? 'corrected' : 'kept', splices };
  }

  /** @param header The size itself, or the use of a macro that stands for it. */
  correction(header = this.node): Correction | undefined {
    const found = this.node.type === 'sizeof_expression' ? this.inSum(header) : this.inStructSize();
    return found && { ...found, splices: this.isEditable(found.whole) ? found.splices : undefined };
  }

  /** `(n - 1) * sizeof(item)` */
  isAllButOne(term: Node): boolean {
    const count = operandsOf(withoutParentheses(term), '*') && this.countIn(term);
    return count !== undefined && lessOne(count) !== undefined;
  }

  /** `struct_size(p, items, n - 1)` */
  private inStructSize(): Correction | undefined {
    const count = argumentsOf(this.node)[2];
    const all = count && lessOne(count);
    if (!count || !all || !this.namesTheMember) return undefined;
    return {
      whole: this.node,
      splices: [{ start: count.start, end: count.end, text: this.file.oneLine(all) }],
    };
  }

  /** `sizeof(*p) + (n - 1) * sizeof(item)`, `sizeof(*p) - sizeof(item)`, and for bytes `sizeof(*p) + n - 1`. */
  private inSum(header: Node): Correction | undefined {
    const whole = sumAround(header);
    const terms = termsOf(whole);
    const own = terms.find(({ node }) => withoutParentheses(node) === withoutParentheses(header));
    if (!own) return undefined;
    const others = terms.filter((term) => term !== own);
    // In `length - sizeof(*p) + 1` the signs are the other way round.
    const taken = others.find(
      ({ node, isSubtracted }) => isSubtracted !== own.isSubtracted && this.isElementSize(node),
    );
    if (taken) {
      const [rest, ...more] = others.filter((term) => term !== taken);
      const count =
        rest && more.length === 0 && !rest.isSubtracted && !own.isSubtracted
          ? this.countIn(rest.node)
          : undefined;
      const left = taken.node.parent?.children[0];
      const inPlace =
        left && left !== taken.node ? [{ start: left.end, end: taken.node.end, text: '' }] : undefined;
      return { whole, splices: (count && this.asStructSize(whole, header, count)) ?? inPlace };
    }
    for (const { node, isSubtracted } of others) {
      const count = isSubtracted === own.isSubtracted ? this.countIn(node) : undefined;
      const all = count && lessOne(count);
      if (!count || !all) continue;
      const text = all.file.oneLine(all);
      const inPlace = [
        { start: count.start, end: count.end, text: all.type === 'binary_expression' ? `(${text})` : text },
      ];
      const isAlone = others.length === 1 && !own.isSubtracted;
      return { whole, splices: (isAlone ? this.asStructSize(whole, header, all) : undefined) ?? inPlace };
    }
    return undefined;
  }

  /** A `sizeof` that counted the element goes on doing so. */
  private withElement(): Splice[] | undefined {
    const { node, file, member } = this;
    const type = elementType(member);
    if (node.type !== 'sizeof_expression' || member.lengths.length > 1 || !isPlainType(type))
      return undefined;
    // Where a number is subtracted, that may be a correction which was not understood.
    const whole = sumAround(node);
    if (!this.isEditable(whole) || /-\s*\d/.test(file.codeOf(whole))) return undefined;
    // Of an allocation for a string only the terminator needs the element, and nothing needs the padding.
    if (!this.isExact && !/\bstrlen\b/.test(whole.text)) return undefined;
    const replaced = (text: string): Splice[] => [{ start: node.start, end: node.end, text }];
    const { parent } = node;
    const callee = parent?.type === 'argument_list' ? calleeOf(parent.parent) : undefined;
    const isPlainCall =
      callee !== undefined && !looksLikeConstant(callee) && this.usage.expansions.macros(callee).length === 0;
    const standsAlone =
      isPlainCall ||
      /^(?:assignment_expression|return_statement|init_declarator)$/.test(parent?.type ?? '') ||
      /^(?:[<>]=?|[=!]=)$/.test(parent?.operator ?? '');

    const value = withoutParentheses(node.child('value') ?? node);
    const [pointer] = value.operator === '*' ? value.children : [];
    // Before Linux 5.18 the helper is no constant, and what is added to it undoes its saturation.
    const mayBeConstant = /\bstatic|BUILD_BUG/.test(
      file.code.slice(file.code.lastIndexOf(';', node.start), node.start).replace(/^[^]*\{/, ''),
    );
    if (pointer && standsAlone && !mayBeConstant && !file.macroAt(node.start) && this.hasStructSize(node))
      return replaced(`struct_size(${file.oneLine(pointer)}, ${member.name}, 1)`);
    const sum = `${file.oneLine(node)} + ${this.elementBytes === 1 ? '1' : `sizeof(${type})`}`;
    const isTerm = parent?.operator === '+' || (parent?.operator === '-' && parent.children[0] === node);
    const isBare =
      standsAlone ||
      parent?.type === 'parenthesized_expression' ||
      (isTerm && parent.type === 'binary_expression');
    return replaced(isBare ? sum : `(${sum})`);
  }

  /** Only for an allocator: elsewhere a `size_t` that saturates may be cut short. */
  private asStructSize(sum: Node, header: Node, count: Node): Splice[] | undefined {
    const { file } = this;
    const call = allocationOf(sum);
    if (!call || header !== this.node || !this.hasStructSize(sum) || this.member.lengths.length > 1)
      return undefined;
    const measured = withoutParentheses(header.child('value') ?? header);
    const pointer = measured.operator === '*' ? measured.children[0] : assignedTo(call);
    if (!pointer || !this.isOurs(this.types.pointee(this.types.of(pointer)))) return undefined;
    const text = `struct_size(${file.oneLine(pointer)}, ${this.member.name}, ${file.oneLine(withoutParentheses(count))})`;
    const written = callAt(file, call.start, calleeOf(call));
    return written && rewriteCall(file, written, { args: { [argumentsOf(call).indexOf(sum)]: [text] } });
  }

  private hasStructSize({ file, start }: Node): boolean {
    return buildAt({ file, kernels: this.context.kernels }, start).has('struct_size');
  }

  /** The `n` of `n * sizeof(item)`; for bytes, any term. */
  private countIn(term: Node): Node | undefined {
    const factors = operandsOf(withoutParentheses(term), '*');
    const size = factors?.find((factor) => this.isElementSize(factor));
    if (size) return factors?.find((factor) => factor !== size);
    return this.elementBytes === 1 ? term : undefined;
  }

  private isElementSize(term: Node): boolean {
    const node = withoutParentheses(term);
    const { elementBytes: bytes, member } = this;
    if (node.type !== 'sizeof_expression') return bytes !== undefined && literalValue(node) === bytes;
    const operand = /^sizeof\s*\((.*)\)$/s.exec(node.text)?.[1]?.trim() ?? '';
    if (member.lengths.length === 1 && squeeze(operand) === squeeze(elementType(member))) return true;
    if (bytes !== undefined && builtinInteger(operand)?.bytes === bytes) return true;
    const types = this.usage.expansions.typesIn(node.file);
    const value = withoutParentheses(node.child('value') ?? node);
    const array =
      value.type === 'subscript_expression' || value.operator === '*' ? value.children[0] : undefined;
    const declared = array && types.declarationOf(array)?.node;
    if (declared?.file.path === member.record.file.path && contains(declared, member)) return true;
    const measured = types.measuredBy(node);
    return (
      member.lengths.length === 1 &&
      measured.kind === 'record' &&
      `struct ${measured.tag}` === elementType(member)
    );
  }

  get elementBytes(): number | undefined {
    return this.member.lengths.length === 1 ? builtinInteger(elementType(this.member))?.bytes : undefined;
  }

  private get measured(): CType {
    const { node, types } = this;
    if (node.type === 'sizeof_expression') return types.measuredBy(node);
    const [pointer] = calleeOf(node) === 'struct_size' ? argumentsOf(node) : [];
    return pointer ? types.pointee(types.of(pointer)) : { kind: 'unknown' };
  }

  private get namesTheMember(): boolean {
    return argumentsOf(this.node)[1]?.text === this.member.name;
  }

  private isOurs(type: CType): boolean {
    const { record } = this.member;
    if (type.kind !== 'record') return false;
    return record.tag === undefined
      ? type.node.file.path === record.file.path && type.node.start === record.start
      : type.tag === record.tag;
  }

  /** Padding that goes with the element matters to a length on the wire, but not to an allocation. */
  private isEditable(size: Node): boolean {
    const { file } = size;
    const { record } = this.member;
    // In a union the element need not count, and in another `#if` arm it need not be there.
    const isAlwaysCounted =
      record.keyword === 'struct' &&
      this.usage.rivals.length === 0 &&
      !record.file.conditionalsIn(record).some((conditional) => contains(conditional, this.member));
    const isPlain =
      !size.hasError &&
      file.commentsIn(size).length === 0 &&
      file.directivesIn(size).every((directive) => contains(directive, size));
    const isOwn = /\.[ch]$/.test(file.path) && !isUapi(file);
    return isAlwaysCounted && isPlain && isOwn && (allocationOf(size) !== undefined || this.isExact);
  }

  private get isExact(): boolean {
    return endsWithoutPadding(this.member, typesOf(this.context));
  }
}

export function sumAround(term: Node): Node {
  let sum = term;
  for (let outer = term.parent; outer; outer = outer.parent) {
    if (operandsOf(outer, '+', '-')) sum = outer;
    else if (outer.type !== 'parenthesized_expression' || sum !== term) break;
  }
  return sum;
}

/** The `n` of `n - 1`. */
function lessOne(node: Node): Node | undefined {
  const [whole, one] = operandsOf(withoutParentheses(node), '-') ?? [];
  return one && literalValue(one) === 1 ? whole : undefined;
}

export function allocationOf(size: Node): Node | undefined {
  const call = size.parent?.type === 'argument_list' ? size.parent.parent : undefined;
  const name = calleeOf(call);
  return ALLOCATORS.get(name)?.takesCount === false || /^(?:m|re)alloc$/.test(name) ? call : undefined;
}
