import { calleeOf } from '../../c/calls.js';
import { assignedTo, withWrappers } from '../../c/expressions.js';
import { indentationAt } from '../../c/layout.js';
import { localDeclarations } from '../../c/scopes.js';
import type { Node } from '../../c/source-file.js';
import type { Splice } from '../../c/text.js';
import { typesOf } from '../../c/type-resolver.js';
import { ALLOCATORS } from '../../kernel/allocators.js';
import { TAKES_ANY_SIZE } from '../../kernel/known-names.js';
import type { FileContext } from '../context.js';
import { isCeilingTest } from './facts.js';
import { ownMacros } from './macro-reach.js';
import { rangeOf } from './range.js';
import { withoutDeclarator } from './remove-variable.js';
import { isSizeof, factorsOf } from './terms.js';
import { usesOf, type Use } from './uses.js';

/** Makes a narrow local variable a `size_t`, if every use of it is known to suit one. `value` is about to be rewritten. */
export function widenVariable(name: Node, value: Node, context: FileContext): Splice[] | undefined {
  const { file } = context;
  const [variable, ...rivals] = localDeclarations(name.text, name);
  const { node: declaration, declarator } = variable ?? {};
  const specifier = declaration?.child('type');
  const type = typesOf(context).of(name);
  if (!declaration || !declarator || !specifier || rivals.length > 0 || variable?.kind !== 'local')
    return undefined;
  const isNarrow = type.kind === 'integer' && (type.bytes ?? 4) <= 4 && type.name !== 'enum';
  const isPlain =
    declaration.parent?.type === 'compound_statement' &&
    /^(?:const\s+)?$/.test(file.codeOf({ start: declaration.start, end: specifier.start }));
  if (!isNarrow || !isPlain || !usesOf(name, context).every((use) => suitsSize(use, value, context)))
    return undefined;

  const declarators = declaration.childrenIn('declarator');
  if (declarators.length === 1) {
    // `unsigned int` may be only a part of what the parser calls the type.
    const end =
      specifier.start + file.codeOf({ start: specifier.start, end: declarator.start }).trimEnd().length;
    return [{ start: specifier.start, end, text: 'size_t' }];
  }
  // It leaves the others for a line of its own, which an initialiser could not do without changing the order.
  const removed = withoutDeclarator(declaration, declarator);
  const indentation = indentationAt(file, declaration.start);
  const lineStart = file.lineSpan(file.lineOf(declaration.start)).start;
  const startsLine = lineStart + indentation.length === declaration.start;
  const isMovable =
    !variable.initializer ||
    (variable.initializer !== value && variable.initializer.type === 'number_literal');
  if (
    !removed ||
    !isMovable ||
    !startsLine ||
    file.commentsIn(removed).length > 0 ||
    file.directivesIn(declaration).length > 0 ||
    file.directiveAt(declaration.start)
  )
    return undefined;
  return [
    { start: lineStart, end: lineStart, text: `${indentation}size_t ${file.slice(declarator)};\n` },
    { ...removed, text: '' },
  ];
}

function suitsSize(use: Use, value: Node, context: FileContext): boolean {
  if (use.kind === 'set') {
    const { low, dip } = rangeOf(use.value, context);
    const isResultUsed =
      use.node.field === 'left' && use.node.parent?.parent?.type !== 'expression_statement';
    return (
      !isResultUsed && (use.value === value || low >= 0 || (!dip && factorsOf(use.value).some(isSizeof)))
    );
  }
  if (use.kind !== 'read') return false;
  const outer = withWrappers(use.node);
  const { parent } = outer;
  if (parent?.type !== 'argument_list') {
    const other = parent?.children.find((side) => side !== outer);
    const isCeiling =
      isCeilingTest(use.node) && (!other || outer.field === 'condition' || rangeOf(other, context).low >= 0);
    return isCeiling || assignedTo(use.node)?.type === 'field_expression';
  }
  const callee = calleeOf(parent.parent);
  if (ownMacros(context, callee).length > 0) return false;
  if (ALLOCATORS.has(callee) || TAKES_ANY_SIZE.test(callee)) return true;
  // A prototype converts the argument; a format string would no longer match it.
  const declared = typesOf(context).lookUp(callee, use.node);
  return declared?.type.kind === 'function' && !/\.\.\.|\(\s*\)/.test(declared.declarator?.text ?? '...');
}
