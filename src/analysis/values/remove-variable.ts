import type { Declaration } from '../../c/declarations.js';
import { contains } from '../../c/lexical.js';
import type { Node, SourceFile } from '../../c/source-file.js';
import type { Span, Splice } from '../../c/text.js';
import type { FileContext } from '../context.js';
import { isPure } from '../side-effects.js';
import { usesOf } from './uses.js';

/** Deletes a local variable with the statements that set it. Each read of it must be one that `rewrites` touch. */
export function removeVariable(
  variable: Declaration,
  rewrites: readonly Span[],
  context: FileContext,
): Splice[] | undefined {
  const { file } = context;
  const { declarator, node: declaration } = variable;
  const name = declarator?.descendants().find(({ type }) => type === 'identifier');
  const isPlain = variable.kind === 'local' && declaration.parent?.type === 'compound_statement';
  if (!declarator || !name || !isPlain || /\{|\b__(?:free|cleanup|attribute)/.test(declaration.text))
    return undefined;

  const removed = [withoutDeclarator(declaration, declarator)];
  const uses = usesOf(name, context);
  for (const use of uses) {
    if (use.kind === 'read' && rewrites.some(({ start, end }) => start <= use.end && use.start <= end))
      continue;
    if (use.kind !== 'set' || !isPure(use.value, context)) return undefined;
    if (contains(declarator, use)) continue;
    const statement = use.node.parent?.parent;
    const standsAlone =
      statement?.type === 'expression_statement' && statement.parent?.type === 'compound_statement';
    removed.push(standsAlone ? wholeLines(file, statement) : undefined);
  }
  const spans = removed.filter((span) => span !== undefined);
  const isClean = (span: Span, at: number): boolean =>
    file.commentsIn(span).length === 0 &&
    file.directivesIn(span).length === 0 &&
    span.start >= (spans[at - 1]?.end ?? 0);
  if (spans.length < removed.length || !spans.every(isClean)) return undefined;
  return spans.map(({ start, end }) => ({ start, end, text: '' }));
}

/** One suggestion has to hold a whole fix, so all that the fix spans must be part of the same new code. */
export function isNewCode({ start, end }: Span, { file, change: { added } }: FileContext): boolean {
  return (
    added === 'all' ||
    added.some(({ line, endLine }) => line <= file.lineOf(start) && file.lineOf(end) <= endLine)
  );
}

export function withoutDeclarator(declaration: Node, declarator: Node): Span | undefined {
  const all = declaration.childrenIn('declarator');
  const [previous, next] = [all[all.indexOf(declarator) - 1], all[all.indexOf(declarator) + 1]];
  if (previous) return { start: previous.end, end: declarator.end };
  return next ? { start: declarator.start, end: next.start } : wholeLines(declaration.file, declaration);
}

/** The lines of a statement that has them to itself, and a blank line that would be left over. */
function wholeLines(file: SourceFile, statement: Node): Span | undefined {
  const [first, last] = [file.lineOf(statement.start), file.lineOf(statement.end)];
  const lineText = (line: number): string => file.slice(file.lineSpan(line)).trim();
  const { start } = file.lineSpan(first);
  if (file.text.slice(start, file.lineSpan(last).end).trim() !== file.slice(statement)) return undefined;
  const isBlankLeftOver = lineText(last + 1) === '' && /(?:^|\{)$/.test(lineText(first - 1));
  return { start, end: file.lineSpan(last + (isBlankLeftOver ? 2 : 1)).start };
}
