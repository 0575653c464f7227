import { argumentsOf, callNode } from '../../c/calls.js';
import { assignedTo, withoutParentheses } from '../../c/expressions.js';
import type { Node, SourceFile } from '../../c/source-file.js';
import type { Span } from '../../c/text.js';
import { typesOf } from '../../c/type-resolver.js';
import type { CType } from '../../c/types.js';
import type { FileContext } from '../context.js';
import { followVariable, type FollowedVariable } from '../values/follow-variable.js';
import { allocationsIn, implementsAllocator, type Allocation } from './calls.js';

/** An expression whose value becomes the size of an allocation. */
export interface SizeSite {
  readonly allocation: Allocation;
  /** Without the parentheses and casts around it. */
  readonly size: Node;
  /** What a fix replaces: the size with those wrappers. */
  readonly written: Node;
  /** What is reported. */
  readonly span: Span;
  /** What receives the allocated memory. */
  readonly destination: Node | undefined;
  /** The allocator's argument: the size itself, or the variable that holds it. */
  readonly argument: Node;
  /** The local variable through which the size reaches the allocator. */
  readonly followed: FollowedVariable | undefined;
  /** That variable is not shown to be a `size_t`, and may cut a saturated size short. */
  readonly isInNarrowVariable: boolean;
  /** A cast that may do the same. */
  readonly narrowCast?: Node | undefined;
}

type Origin = Omit<SizeSite, 'size' | 'written'>;

/** The touched sizes that hold arithmetic. */
export function sizeSites(context: FileContext): SizeSite[] {
  const all = allocationsIn(context).flatMap((allocation) => sitesOf(allocation, context));
  // Two allocations may share one variable.
  return [...new Map(all.toReversed().map((site) => [site.written.start, site])).values()].reverse();
}

/** Whether the site is all that the allocator gets, and no arm of a condition. */
export function isWholeValue({ written, followed, argument }: SizeSite): boolean {
  return written === (followed?.value ?? argument);
}

/** A test on masked code that spares most calls the parser. */
export function mayHoldArithmetic(code: string): boolean {
  const outer = code.replace(/\bsizeof\s*\([^()]*\)/g, 'S').replace(/->/g, '.');
  if (/^[\w.]+\s*\+\s*1$/.test(outer)) return false;
  return /[\w)\]]\s*(?:[-+*]|<<)|\boffsetof\b/.test(outer);
}

function sitesOf(allocation: Allocation, context: FileContext): SizeSite[] {
  const { file } = context;
  const { call, sizeAt } = allocation;
  const argument = call.args[sizeAt] ?? call;
  const code = file.codeOf(argument);
  const isDirect = mayHoldArithmetic(code);
  if (
    isDirect
      ? !context.mayBeTouched(call)
      : allocation.takesCount || !mayBeComputed(file, code, allocation, context)
  ) {
    return [];
  }
  if (implementsAllocator(file, call)) return [];

  const node = callNode(file, call);
  const written = node ? argumentsOf(node)[sizeAt] : file.parseExpression(argument);
  if (!written) return [];
  const destination = node && assignedTo(node);
  const common = { allocation, destination, argument: written };
  if (isDirect)
    return branches(
      written,
      { ...common, span: call, followed: undefined, isInNarrowVariable: false },
      context,
    );

  const followed = followVariable(written, context);
  if (!followed) return [];
  const { variable, value, assignment, isAdjacent } = followed;
  const both = { start: assignment.start, end: call.end };
  const span = (isAdjacent ? [both] : [assignment, call]).find((candidate) =>
    context.mayBeTouched(candidate),
  );
  if (!span) return [];
  const isInNarrowVariable = !holdsAnySize(typesOf(context).resolve(variable.type));
  return branches(value, { ...common, span, followed, isInNarrowVariable }, context);
}

function mayBeComputed(file: SourceFile, name: string, { call }: Allocation, context: FileContext): boolean {
  const item =
    /^[a-z_]\w*$/i.test(name) && !file.directiveAt(call.start) ? file.itemAt(call.start) : undefined;
  if (!item) return false;
  // Further back than this is not "just before".
  const before = { start: Math.max(item.bodyStart, call.start - 2000), end: call.end };
  if (!context.mayBeTouched(before)) return false;
  const assignment = new RegExp(`(?<![\\w.>])${name}\\s*=(?!=)([^;]*)`, 'g');
  const values = [...file.codeOf(before).matchAll(assignment)];
  const isTouched = ({ index, 0: text }: RegExpExecArray, at: number): boolean => {
    const start = before.start + index;
    return context.mayBeTouched({ start, end: at === values.length - 1 ? call.end : start + text.length });
  };
  return mayHoldArithmetic(values.at(-1)?.[1]?.trim() ?? '') && values.some(isTouched);
}

/** Each arm of `a ? b : c` is a size of its own. */
function branches(written: Node, origin: Origin, context: FileContext): SizeSite[] {
  let size = withoutParentheses(written);
  let { narrowCast } = origin;
  for (
    let value = size.child('value');
    size.type === 'cast_expression' && value;
    value = size.child('value')
  ) {
    if (!holdsAnySize(typesOf(context).of(size))) narrowCast ??= size;
    size = withoutParentheses(value);
  }
  if (size.type !== 'conditional_expression') return [{ ...origin, narrowCast, size, written }];
  const arms = [size.child('consequence') ?? size.child('condition'), size.child('alternative')];
  return arms.flatMap((arm) => (arm ? branches(arm, { ...origin, narrowCast }, context) : []));
}

/** Not `u64`: on a 32-bit kernel the helpers would cut its operands short before any check of the result. */
export function holdsAnySize(type: CType): boolean {
  return type.kind === 'integer' && ['size_t', 'unsigned long'].includes(type.name);
}
