import { constantValue } from '../../c/constants.js';
import type { Declaration } from '../../c/declarations.js';
import type { Types } from '../../c/type-resolver.js';
import type { CType, RecordType } from '../../c/types.js';

export interface TrailingArray {
  /** As `struct_size()` takes it: `items`, or `list.items` within a nested struct. */
  readonly path: string;
  readonly declaration: Declaration;
  readonly element: CType;
  readonly isOneElement: boolean;
  /** It stands under an `#if`, so some builds may lack it. */
  readonly isConditional: boolean;
}

const MAX_DEPTH = 4;

/** The `[]`, `[0]` and `[1]` arrays that a struct ends in; several in a union. Undefined for an unknown struct. */
export function trailingArrays(record: RecordType, types: Types, depth = 0): TrailingArray[] | undefined {
  const members = types.members(record);
  if (!members) return undefined;
  return (record.keyword === 'union' ? members : members.slice(-1)).flatMap((member) => {
    const type = types.resolve(member.type);
    const isConditional = standsUnderIf(member);
    if (type.kind === 'record' && depth < MAX_DEPTH) {
      return (trailingArrays(type, types, depth + 1) ?? []).map((inner) => ({
        ...inner,
        path: member.name === '' ? inner.path : `${member.name}.${inner.path}`,
        isConditional: isConditional || inner.isConditional,
      }));
    }
    if (type.kind !== 'array') return [];
    const length = type.length ? constantValue(type.length, types) : 0;
    if (length !== 0 && length !== 1) return [];
    return [
      { path: member.name, declaration: member, element: type.of, isOneElement: length === 1, isConditional },
    ];
  });
}

function standsUnderIf({ node }: Declaration): boolean {
  const conditionals = node.parent ? node.file.conditionalsIn(node.parent) : [];
  return conditionals.some(({ start, end }) => start < node.start && node.start < end);
}
