import type { FileContext } from '../../analysis/context.js';
import { isPure } from '../../analysis/side-effects.js';
import type { Node } from '../../c/source-file.js';
import { typesOf, type Types } from '../../c/type-resolver.js';
import { KSTRTO_FOR_TYPE } from '../../kernel/retired-calls.js';

/** The `kstrto*()` function that can write to the object, and the argument that points to it. */
export function writerFor(
  object: Node,
  parser: string,
  context: FileContext,
): { helper: string; pointer: string } | undefined {
  const types = typesOf(context);
  const isPointee = object.type === 'pointer_expression' && object.operator === '*';
  const named = isPointee || object.type === 'subscript_expression' ? object.children[0] : object;
  if (!named || !isPure(object, context) || object.text.includes('\n')) return undefined;
  const declaration = types.declarationOf(named);
  const type = types.of(object);
  // A signed `kstrto*()` lets in a `-1` that was read as 0, and an unsigned one refuses a `-1` that was meant.
  if (!declaration || type.kind !== 'integer' || type.isSigned === parser.includes('strtoul'))
    return undefined;
  if (!isPlainlyAddressable(named, types)) return undefined;

  const spelling = declaration.node.child('type')?.text.replace(/\s+/g, ' ') ?? '';
  const helper = KSTRTO_FOR_TYPE.find(([pattern]) => pattern.test(spelling))?.[1];
  const { file } = object;
  return helper === undefined
    ? undefined
    : { helper, pointer: isPointee ? file.slice(named) : `&${file.slice(object)}` };
}

/** No bit-field, no member of a packed struct, and nothing whose qualifiers a plain pointer would drop. */
function isPlainlyAddressable(expression: Node, types: Types): boolean {
  const node = types.declarationOf(expression)?.node;
  if (!node || /\b(?:const|volatile|register|__user|__iomem|__percpu)\b/.test(node.text.split('=')[0] ?? ''))
    return false;
  if (expression.type !== 'field_expression') return true;
  const item = node.file.itemAt(node.start);
  const isPacked = !item || /packed/.test(node.file.codeOf(item)) || /#\s*pragma\s+pack/.test(node.file.code);
  const [holder] = expression.children;
  if (isPacked || node.text.includes(':') || !holder) return false;
  return isPlainlyAddressable(
    holder.type === 'subscript_expression' ? (holder.children[0] ?? holder) : holder,
    types,
  );
}
