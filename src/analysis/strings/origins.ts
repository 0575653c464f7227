/** Where the values of a copy may come from. */
import { argumentsOf, calleeOf } from '../../c/calls.js';
import { declarationsIn, parametersOf } from '../../c/declarations.js';
import { assignedTo, withoutCasts } from '../../c/expressions.js';
import { groupBy } from '../../c/group-by.js';
import { once } from '../../c/once.js';
import type { Node } from '../../c/source-file.js';
import { symbolsOf } from '../../c/symbols.js';
import { recordKey, typesOf, type Types } from '../../c/type-resolver.js';
import { UNKNOWN, type CType } from '../../c/types.js';
import type { FileContext } from '../context.js';
import { usesOf } from '../values/uses.js';
import { literalLength } from './literals.js';

/** The parts of the expression, and of all that its variables and tables are seen to be given. */
export function partsBehind(expression: Node, context: FileContext): Node[] {
  const parts = new Set([expression]);
  for (const part of parts) {
    if (part.type === 'sizeof_expression') continue;
    for (const inner of [...part.children, ...valuesGiven(part, context)]) parts.add(inner);
  }
  return [...parts];
}

function valuesGiven(name: Node, context: FileContext): Node[] {
  const declaration = name.type === 'identifier' ? typesOf(context).declarationOf(name) : undefined;
  if (declaration?.kind !== 'local') {
    // A table's declaration is parsed without its elements.
    const value = declaration?.initializer;
    return value ? [value.file.nodeCovering(value) ?? value] : [];
  }
  return usesOf(name, context).flatMap((use) =>
    use.kind === 'set' ? use.value : (use.kind === 'update' && use.node.parent?.child('right')) || [],
  );
}

/** Whether the optimiser may work the value out, as it does for variables that hold constants. */
export function mayBeFolded(expression: Node, context: FileContext): boolean {
  const types = typesOf(context);
  return partsBehind(expression, context).every(
    (part) =>
      part.type !== 'identifier' ||
      part.field === 'function' ||
      /[A-Z]/.test(part.text) ||
      literalLength(part, types) !== undefined ||
      types.declarationOf(part)?.kind === 'enumerator' ||
      (valuesGiven(part, context).length > 0 && usesOf(part, context).every(({ kind }) => kind !== 'escape')),
  );
}

/** These give no memory, or a pointer that was stored earlier. */
const MAKES_NO_OBJECT =
  /^(?:NULL|0)$|^(?:ERR_PTR|ERR_CAST|container_of|h?list_\w*entry\w*|\w+_get_drvdata)\(/;

/** Whether all that the file turns into a pointer to the struct is an allocation of just the struct. */
export function isOnlyAllocatedPlainly(record: CType, context: FileContext): boolean {
  const types = typesOf(context);
  const isOurs = (type: CType): boolean => types.isSame(types.pointee(type), record);
  const measuresIt = (size: Node): boolean =>
    size.type === 'sizeof_expression' && types.isSame(types.measuredBy(size), record);
  const isPlain = (value: Node): boolean =>
    isOurs(types.of(value)) ||
    MAKES_NO_OBJECT.test(value.text) ||
    (calleeOf(value).includes('alloc') && argumentsOf(value).some(measuresIt));
  const values = valuesMadePointers(context).get(recordKey(record) ?? '') ?? [];
  return values.every((value) => isPlain(withoutCasts(value)));
}

/** For each struct, what the file's functions convert to a pointer to it. */
const valuesMadePointers = once((context: FileContext) => {
  const { file } = context;
  const types = typesOf(context);
  const nodes = file.items.flatMap(
    (item) => (item.kind === 'function' && file.nodeCovering(item)?.descendants()) || [],
  );
  return groupBy(nodes, (node) => recordKey(types.pointee(typeWantedOf(node, types))));
});

/** The type that a cast, an assignment, a `return` or a call converts the value to. */
function typeWantedOf(value: Node, types: Types): CType {
  const { parent } = value;
  if (value.type === 'cast_expression') return types.of(value);
  if (parent?.type === 'return_statement') {
    const [own] = declarationsIn(value.ancestor('function_definition') ?? parent);
    return own?.type.kind === 'function' ? own.type.returns : UNKNOWN;
  }
  if (parent?.type === 'argument_list') {
    const callee = symbolsOf(value.file)
      .declarations(calleeOf(parent.parent))
      .find(({ node }) => node.type === 'function_definition');
    return (callee && parametersOf(callee.node)[value.position]?.type) ?? UNKNOWN;
  }
  const receiver = assignedTo(value);
  return receiver ? types.of(receiver) : UNKNOWN;
}
