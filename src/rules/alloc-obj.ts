import { allocationsIn, type Allocation } from '../analysis/allocations/calls.js';
import { counterIsSetFirst, isUnqualified } from '../analysis/obligations/allocated.js';
import { namesAreTheKernels } from '../analysis/obligations/names.js';
import { staysOneOperand } from '../analysis/obligations/operands.js';
import { asArgument } from '../analysis/values/terms.js';
import { argumentsOf, calleeOf, callNode } from '../c/calls.js';
import { declarationsIn } from '../c/declarations.js';
import { assignedTo, withoutParentheses } from '../c/expressions.js';
import { rewriteCall } from '../c/rewrite-call.js';
import type { Node } from '../c/source-file.js';
import { typesOf, type Types } from '../c/type-resolver.js';
import { UNKNOWN, type CType } from '../c/types.js';
import { TYPED_FAMILIES } from '../kernel/allocators.js';
import { buildAt } from '../kernel/build.js';
import { deprecatedLink } from '../kernel/links.js';
import type { Report, Rule, RuleContext } from './rule.js';

export const allocObj: Rule = {
  id: 'alloc-obj',
  severity: 'notice',
  summary: 'A plain allocation of a struct, where the target has `kmalloc_obj()`',
  link: deprecatedLink('open-coded-kmalloc-assignments-for-struct-objects'),
  kernelOnly: true,
  check: (context) => allocationsIn(context).flatMap((allocation) => report(allocation, context) ?? []),
};

/** What is allocated, and the arguments that say so in the typed form. */
interface Allocated {
  readonly type: CType;
  readonly args: readonly string[];
  /** The object, pointer or type name that the type is taken from. */
  readonly subject: Node;
}

function report({ call, takesCount }: Allocation, context: RuleContext): Report | undefined {
  const { file, kernels } = context;
  const family = TYPED_FAMILIES[call.name];
  const sizeSpan = call.args.at(-2);
  if (family === undefined || !sizeSpan || call.args.length !== (takesCount ? 3 : 2)) return undefined;
  const word = /^(?:sizeof|struct_size)\b/.exec(file.codeOf(sizeSpan))?.[0];
  if (word === undefined || (takesCount && word !== 'sizeof') || !context.mayBeTouched(call))
    return undefined;
  const name = `${family}_${takesCount ? 'objs' : word === 'sizeof' ? 'obj' : 'flex'}`;
  if (!kernels.mayHave(name)) return undefined;
  const build = buildAt(context, call.start);
  if (!build.has(name) || build.redefinitionOf(call.name)) return undefined;

  const types = typesOf(context);
  const node = callNode(file, call);
  const [first, second] = node ? argumentsOf(node) : [];
  const size = takesCount ? second : first;
  const allocated = size && allocatedBy(size, types);
  if (!node || !first || allocated?.type.kind !== 'record') return undefined;

  const args = takesCount ? [allocated.args, [file.oneLine(first)]] : [allocated.args];
  const receiver = types.pointee(receivingType(node, types));
  const isTypeKept = receiver.kind === 'void' || types.isSame(receiver, allocated.type);
  const {
    subject,
    type,
    args: [, member],
  } = allocated;
  // The typed macros expand to a call of the plain allocator.
  const relies = [
    isUnqualified(subject),
    ...namesAreTheKernels([{ name: family, offset: call.start, gain: -1 }]),
  ];
  if (member !== undefined) relies.push(staysOneOperand(subject), counterIsSetFirst(node, type, member));
  const splices = isTypeKept ? rewriteCall(file, call, { name, args }) : undefined;
  return {
    start: call.start,
    end: call.end,
    message: `\`${call.name}()\` returns \`void *\`, so nothing checks that the size belongs to the pointer's type. Use \`${name}()\`, which takes the object and returns a pointer of its type.`,
    fix: splices && { splices, relies },
  };
}

function allocatedBy(size: Node, types: Types): Allocated | undefined {
  const [operand] = size.children;
  if (size.type === 'sizeof_expression' && operand)
    return { type: types.measuredBy(size), args: [asArgument(operand)], subject: operand };
  const [pointer, ...rest] = calleeOf(size) === 'struct_size' ? argumentsOf(size) : [];
  if (!pointer || rest.length !== 2) return undefined;
  const bindsLooser = /^(?:binary|conditional)_/.test(pointer.type);
  const object = bindsLooser ? `*(${size.file.oneLine(pointer)})` : `*${size.file.oneLine(pointer)}`;
  return {
    type: types.pointee(types.of(pointer)),
    subject: pointer,
    args: [object, ...rest.map((node) => size.file.oneLine(node))],
  };
}

function receivingType(call: Node, types: Types): CType {
  const { parent } = call;
  if (parent?.type === 'cast_expression') return types.of(parent);
  const destination = assignedTo(call);
  if (destination) return types.of(withoutParentheses(destination));
  const definition = parent?.type === 'return_statement' ? call.ancestor('function_definition') : undefined;
  const declared =
    definition && !call.file.macroAt(call.start) ? declarationsIn(definition)[0]?.type : undefined;
  return declared?.kind === 'function' ? declared.returns : UNKNOWN;
}
