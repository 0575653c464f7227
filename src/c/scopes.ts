import { declarationsIn, enumeratorsIn, parametersOf, type Declaration } from './declarations.js';
import type { Node } from './syntax.js';

const DECLARING = new Set(['declaration', 'type_definition', 'enum_specifier']);
const LABELLED = new Set(['case_statement', 'labeled_statement']);

const declarationsByScope = new WeakMap<Node, Map<string, Declaration[]>>();

/**
 * The declarations of a name in the nearest block or parameter list around `use` that has any. There are
 * several where `#if` arms each declare it.
 */
export function localDeclarations(name: string, use: Node): Declaration[] {
  for (let scope = use.parent; scope; scope = scope.parent) {
    const visible = declarationsOf(scope)
      ?.get(name)
      ?.filter(({ node, declarator }) => (declarator ?? node).start <= use.start);
    if (visible?.length) return visible;
  }
  return [];
}

function declarationsOf(scope: Node): Map<string, Declaration[]> | undefined {
  if (!['compound_statement', 'for_statement', 'function_definition'].includes(scope.type)) return undefined;
  let byName = declarationsByScope.get(scope);
  if (!byName) {
    byName = new Map();
    for (const declaration of scope.type === 'function_definition'
      ? parametersOf(scope)
      : declaredIn(scope)) {
      byName.set(declaration.name, [...(byName.get(declaration.name) ?? []), declaration]);
    }
    declarationsByScope.set(scope, byName);
  }
  return byName;
}

function declaredIn(block: Node): Declaration[] {
  return block.children.flatMap((child) => {
    if (LABELLED.has(child.type)) return declaredIn(child);
    return DECLARING.has(child.type) ? [...declarationsIn(child), ...enumeratorsIn(child)] : [];
  });
}
