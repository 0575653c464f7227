import type { Item } from '../../c/items.js';
import { contains } from '../../c/lexical.js';
import { oncePerPair } from '../../c/once.js';
import type { SourceFile } from '../../c/source-file.js';
import type { Span } from '../../c/text.js';
import { holds, variantsOfBlock, type Variant } from '../../c/variants.js';
import type { FileContext } from '../context.js';
import { errorExitOf, type ErrorExit } from './error-exit.js';
import { leavesNothingHeld, owesItsCaller } from './held-resources.js';
import { outline, type Statement } from './outline.js';

/** In a longer function, no way out is evident. The limit also bounds the work for each finding. */
export const MAX_FUNCTION_LENGTH = 10_000;

/** A statement of a function that can return an error. */
export interface Place {
  readonly exit: ErrorExit;
  readonly item: Item;
  readonly statement: Statement;
  /** The statements around it, the innermost last. */
  readonly ancestors: readonly Statement[];
  readonly isInLoop: boolean;
  /** Whether a return here would leave nothing held. What `undone` did is taken to have failed. */
  canReturn(undone?: Span): boolean;
  /** Whether this code of the function leaves nothing to undo. */
  isHarmless(code: string): boolean;
}

/** The place of the innermost statement that holds the span. */
export function placeOf(context: FileContext, span: Span): Place | undefined {
  const { file } = context;
  const item = file.directiveAt(span.start) ? undefined : file.itemAt(span.start);
  if (item?.kind !== 'function' || item.end - item.start > MAX_FUNCTION_LENGTH) return undefined;
  const { exit, text, outlines } = functionOf(item, file);
  if (!exit) return undefined;

  const routes = outlines
    .filter(({ variant }) => holds(variant, span.start))
    .map(({ variant, statements }) => ({ variant, path: pathTo(statements, span) }));
  const path = routes[0]?.path ?? [];
  const statement = path.at(-1);
  if (!statement || routes.some((route) => !isSameRoute(route.path, path))) return undefined;

  return {
    exit,
    item,
    statement,
    ancestors: path.slice(0, -1),
    isInLoop: path.some(({ kind }) => kind === 'loop'),
    canReturn: (undone) =>
      !owesItsCaller(text) &&
      routes.every((route) =>
        leavesNothingHeld(codeBefore(route.variant, route.path, undone), text, context),
      ),
    isHarmless: (code) => leavesNothingHeld(code, text, context),
  };
}

const functionOf = oncePerPair((item: Item, file: SourceFile) => {
  const exit = errorExitOf(file, item);
  const text = {
    head: file.code.slice(item.start, item.bodyStart),
    body: file.code.slice(item.bodyStart, item.end),
  };
  const variants = exit ? variantsOfBlock(file, item.bodyStart) : [];
  return { exit, text, outlines: variants.map((variant) => ({ variant, statements: outline(variant) })) };
});

/** The statement's neighbour in its block. */
export function siblingOf({ statement, ancestors }: Place, step: number): Statement | undefined {
  const block = ancestors.at(-1);
  return block?.kind === 'block' ? block.body[block.body.indexOf(statement) + step] : undefined;
}

/** Whether more statements can be put beside it without adding braces. */
export function standsInBraces(file: SourceFile, { ancestors }: Place): boolean {
  const block = ancestors.at(-1);
  return block?.kind === 'block' && file.code[block.start] === '{';
}

function childrenOf(statement: Statement): readonly Statement[] {
  if (statement.kind === 'block') return statement.body;
  if (statement.kind === 'if') return statement.branches.map(({ body }) => body);
  return statement.kind === 'loop' || statement.kind === 'switch' ? [statement.body] : [];
}

function pathTo(statements: readonly Statement[], span: Span): Statement[] {
  const holder = statements.find((statement) => contains(statement, span));
  return holder ? [holder, ...pathTo(childrenOf(holder), span)] : [];
}

function isSameRoute(one: readonly Statement[], other: readonly Statement[]): boolean {
  return one.length === other.length && one.every(({ start }, index) => start === other[index]?.start);
}

/** The code that may have run when control gets to the end of the path. */
function codeBefore({ start, code }: Variant, path: readonly Statement[], undone: Span | undefined): string {
  const target = path.at(-1) ?? { start, end: start };
  const everything = path.flatMap(childrenOf);
  // From a label or the top of a loop, later code may have run first.
  const hasLabel = (statement: Statement): boolean =>
    statement.start < target.start && (statement.kind === 'label' || childrenOf(statement).some(hasLabel));
  const end = everything.some(hasLabel)
    ? start + code.length
    : (path.find(({ kind }) => kind === 'loop') ?? target).end;
  const isStraight = end === target.end;

  const skipped: Span[] = [target, ...(undone ? [undone] : []), ...(isStraight ? bypassed(path) : [])];
  let text = '';
  let at = start;
  for (const span of skipped.sort((one, other) => one.start - other.start)) {
    if (span.start >= at && span.start < end) text += `${code.slice(at - start, span.start - start)};`;
    at = Math.max(at, span.end);
  }
  return text + code.slice(at - start, end - start);
}

/** Earlier code that cannot lead here: other branches, other cases, and branches that return. */
function bypassed(path: readonly Statement[]): Span[] {
  return path.slice(0, -1).flatMap((parent, depth): Span[] => {
    const earlier = childrenOf(parent).filter(({ start }) => start < (path[depth + 1]?.start ?? 0));
    if (parent.kind === 'if') return earlier;
    const lastJump = earlier.findLastIndex(
      ({ kind }) => kind === 'break' || kind === 'return' || kind === 'goto',
    );
    const returning = earlier.flatMap((one) =>
      one.kind === 'if' ? childrenOf(one).filter(endsInReturn) : [],
    );
    return [...earlier.slice(0, lastJump + 1), ...returning];
  });
}

function endsInReturn(statement: Statement): boolean {
  return (statement.kind === 'block' ? statement.body.at(-1) : statement)?.kind === 'return';
}
