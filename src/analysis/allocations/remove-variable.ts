import { occurrences } from '../../c/lexical.js';
import type { Node, SourceFile } from '../../c/source-file.js';
import type { Span, Splice } from '../../c/text.js';
import type { FileContext } from '../context.js';
import { mayHaveSideEffects } from '../side-effects.js';
import type { FollowedVariable } from '../values/follow-variable.js';

/** Deletes a variable that only carries the size to the next statement, so that the size can stand in the call. */
export function removeVariable(
  { variable, value, assignment, isAdjacent }: FollowedVariable,
  context: FileContext,
): Splice[] | undefined {
  const { file } = value;
  const item = file.itemAt(value.start);
  const { declarator, node: declaration } = variable;
  if (!item || !declarator || !isAdjacent || mayHaveSideEffects(value)) return undefined;
  // One suggestion has to hold the whole fix, so the declaration must be part of the same new code.
  const [firstLine, lastLine] = [file.lineOf(declaration.start), file.lineOf(assignment.end)];
  const { added } = context.change;
  if (added !== 'all' && !added.some(({ line, endLine }) => line <= firstLine && lastLine <= endLine))
    return undefined;
  const isInitialized = assignment === declarator;
  if (occurrences(file.code, variable.name, item).length !== (isInitialized ? 2 : 3)) return undefined;
  if (!isInitialized && variable.initializer && mayHaveSideEffects(variable.initializer)) return undefined;
  // A macro may use the variable without the function naming it.
  if (file.directives.some((directive) => occurrences(file.code, variable.name, directive).length > 0))
    return undefined;

  const removed = [withoutDeclarator(declaration, declarator)];
  if (!isInitialized) removed.push(assignment.parent && wholeLines(file, assignment.parent));
  const spans = removed.filter((span) => span !== undefined);
  if (spans.length < removed.length || spans.some((span) => file.commentsIn(span).length > 0))
    return undefined;
  const [first, second] = spans;
  if (first && second && first.end > second.start) return undefined;
  return spans.map(({ start, end }) => ({ start, end, text: '' }));
}

function withoutDeclarator(declaration: Node, declarator: Node): Span | undefined {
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
