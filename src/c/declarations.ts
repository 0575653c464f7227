import { bracketedList, tokenAfter } from './lexical.js';
import { once } from './once.js';
import type { Node } from './source-file.js';
import type { Span } from './text.js';
import { builtinInteger, ENUM, UNKNOWN, type CType } from './types.js';

export interface Declaration {
  /** '' for a struct or union member that has no name, and for a member made by an unknown macro. */
  readonly name: string;
  readonly kind: 'local' | 'parameter' | 'global' | 'member' | 'enumerator' | 'typedef';
  /** As written, with typedef names unresolved. An array parameter is a pointer. */
  readonly type: CType;
  /** The whole `declaration`, `field_declaration`, `parameter_declaration`, …, which may declare others too. */
  readonly node: Node;
  /** This name's own part of it. */
  readonly declarator: Node | undefined;
  readonly initializer?: Node | undefined;
}

const KINDS: Readonly<Record<string, Declaration['kind']>> = {
  parameter_declaration: 'parameter',
  field_declaration: 'member',
  type_definition: 'typedef',
};

/** The names that one declaration, typedef, member, parameter or function definition brings in. */
export function declarationsIn(node: Node): Declaration[] {
  const kind = KINDS[node.type] ?? (node.parent?.type === 'translation_unit' ? 'global' : 'local');
  if (kind === 'member' && isMacroMember(node)) return [macroMember(node)];
  const declarators = node.childrenIn('declarator');
  const specified = specifiedType(node);
  if (declarators.length === 0) {
    return kind === 'member' ? [{ name: '', kind, type: specified, node, declarator: undefined }] : [];
  }
  // A stray word, such as an unknown annotation, may have been taken for the type or the name.
  const isDoubtful = node.children.some((child) => child.type === 'ERROR');
  return declarators.map((declarator) => {
    const { name, type } = applyDeclarator(specified, declarator);
    const initializer = declarator.type === 'init_declarator' ? declarator.child('value') : undefined;
    const declared = kind === 'parameter' ? decay(type) : type;
    return { name, kind, type: isDoubtful ? UNKNOWN : declared, node, declarator, initializer };
  });
}

/** The enumerators of any enum that the declaration defines, within a struct too. */
export function enumeratorsIn(node: Node): Declaration[] {
  const specifier = node.type.endsWith('_specifier') ? node : node.child('type');
  if (!specifier?.text.includes('enum')) return [];
  return specifier
    .descendants()
    .filter((descendant) => descendant.type === 'enumerator')
    .map((enumerator) => ({
      name: enumerator.child('name')?.text ?? '',
      kind: 'enumerator',
      type: ENUM,
      node: enumerator,
      declarator: undefined,
      initializer: enumerator.child('value'),
    }));
}

/** The members of a `struct_specifier` or `union_specifier` that has a body, in order, of all `#if` arms. */
export const membersIn = once((specifier: Node): Declaration[] =>
  (specifier.child('body')?.children ?? []).flatMap((node) =>
    node.type === 'field_declaration'
      ? declarationsIn(node)
      : [{ name: '', kind: 'member', type: UNKNOWN, node, declarator: undefined }],
  ),
);

export function parametersOf(definition: Node): Declaration[] {
  let parameters: Node | undefined;
  for (let node = definition.child('declarator'); node; node = innerDeclarator(node)) {
    parameters = node.child('parameters') ?? parameters;
  }
  return (parameters?.children ?? []).flatMap(declarationsIn);
}

/** The type that a `type_descriptor` names, as in a cast or `sizeof`. */
export function describedType(descriptor: Node): CType {
  return applyDeclarator(specifiedType(descriptor), descriptor.child('declarator')).type;
}

/** Whether an annotation such as `__nonstring`, which the parser never sees, applies to this name. */
export function hasAnnotation({ node, declarator }: Declaration, annotation: string): boolean {
  const { code } = node.file;
  let start = node.start;
  while (start > 0 && !';{}(,'.includes(code.charAt(start - 1))) start--;
  const declarators = node.childrenIn('declarator');
  const index = declarators.findIndex((each) => each.start === declarator?.start);
  // In `char a[4], b[4] __nonstring;` it is `b`'s alone; before the first name it would be shared.
  const boundaries = declarators.map((each, at) =>
    at === 0 ? each.start : code.lastIndexOf(',', each.start),
  );
  const shared = code.slice(start, boundaries[0] ?? node.end);
  const own = index < 0 ? '' : code.slice(boundaries[index], boundaries[index + 1] ?? node.end);
  return new RegExp(`\\b${annotation}\\b`).test(`${shared} ${own}`);
}

export function decay(type: CType): CType {
  if (type.kind === 'array') return { kind: 'pointer', to: type.of };
  return type.kind === 'function' ? { kind: 'pointer', to: type } : type;
}

function specifiedType(owner: Node): CType {
  const node = owner.child('type');
  switch (node?.type) {
    case 'struct_specifier':
    case 'union_specifier': {
      const keyword = node.type === 'struct_specifier' ? 'struct' : 'union';
      return { kind: 'record', keyword, tag: node.child('name')?.text, node };
    }
    case 'enum_specifier':
      return ENUM;
    case 'primitive_type':
    case 'sized_type_specifier':
    case 'type_identifier':
      if (node.text === 'void') return { kind: 'void' };
      return (
        builtinInteger(node.text) ??
        (node.type === 'sized_type_specifier' ? UNKNOWN : { kind: 'named', node })
      );
    default:
      return UNKNOWN;
  }
}

function applyDeclarator(specified: CType, declarator: Node | undefined): { name: string; type: CType } {
  let type = specified;
  for (let node = declarator; node; node = innerDeclarator(node)) {
    if (node.type.endsWith('identifier') || node.type === 'primitive_type') return { name: node.text, type };
    if (node.children.some((child) => child.type === 'ERROR')) type = UNKNOWN;
    else if (node.type.endsWith('pointer_declarator')) type = { kind: 'pointer', to: type };
    else if (node.type.endsWith('array_declarator'))
      type = { kind: 'array', of: type, length: node.child('size') };
    else if (node.type.endsWith('function_declarator')) type = { kind: 'function', returns: type };
  }
  return { name: '', type };
}

function innerDeclarator(node: Node): Node | undefined {
  const isWrapper = node.type.endsWith('parenthesized_declarator') || node.type === 'attributed_declarator';
  return isWrapper ? node.children[0] : node.child('declarator');
}

/** The dialect makes `_ ____;` of a member that is one macro call. */
function isMacroMember(node: Node): boolean {
  return /^\w+\s*\([^]*\)\s*;$/.test(node.text) && node.children[0]?.text.length === 1;
}

function macroMember(node: Node): Declaration {
  const { file } = node;
  const macro = tokenAfter(file.code, node.start);
  const [first, second]: (Span | undefined)[] =
    bracketedList(file.code, file.code.indexOf('(', node.start))?.elements ?? [];
  const member = { kind: 'member', node, declarator: undefined } as const;
  if (!macro.endsWith('DECLARE_FLEX_ARRAY') || !first || !second)
    return { ...member, name: '', type: UNKNOWN };
  const element = file.parseTypeName(first);
  const type: CType = { kind: 'array', of: element ? describedType(element) : UNKNOWN, length: undefined };
  return { ...member, name: file.codeOf(second), type };
}
