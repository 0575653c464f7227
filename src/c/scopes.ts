import { declarationsIn, enumeratorsIn, parametersOf, type Declaration } from './declarations.js';
import { groupBy } from './group-by.js';
import { once } from './once.js';
import type { Node } from './source-file.js';

const DECLARING = new Set(['declaration', 'type_definition', 'enum_specifier']);
const SCOPES = new Set(['compound_statement', 'for_statement', 'function_definition']);
const LABELLED = new Set(['case_statement', 'labeled_statement']);

/**
 * The declarations of a name in the nearest block or parameter list around `use` that has any. There are
 * several where `#if` arms each declare it.
 */
export function localDeclarations(name: string, use: Node): Declaration[] {
  for (let scope = use.outer; scope; scope = scope.outer) {
    if (!SCOPES.has(scope.type)) continue;
    const visible = declarationsOf(scope)
      .get(name)
      ?.filter(({ node, declarator }) => (declarator ?? node).start <= use.start);
    if (visible?.length) return visible;
  }
  return [];
}

const declarationsOf = once((scope: Node) =>
  groupBy(scope.type === 'function_definition' ? parametersOf(scope) : declaredIn(scope), ({ name }) => name),
);

function declaredIn(block: Node): Declaration[] {
  return block.children.flatMap((child) => {
    if (LABELLED.has(child.type)) return declaredIn(child);
    return DECLARING.has(child.type) ? [...declarationsIn(child), ...enumeratorsIn(child)] : [];
  });
}
