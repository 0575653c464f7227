import { placeOf, siblingOf, standsInBraces, type Place } from '../../analysis/flow/early-return.js';
import { ERROR_VARIABLE } from '../../analysis/flow/error-exit.js';
import type { Statement } from '../../analysis/flow/outline.js';
import type { Call } from '../../c/calls.js';
import {
  hasOwnLines,
  indentationAt,
  indentedFurther,
  lineEndAfter,
  MAX_WIDTH,
  padTo,
  widthOf,
} from '../../c/layout.js';
import { bracketedList, skipSpace, squeeze, trimSpan } from '../../c/lexical.js';
import type { SourceFile } from '../../c/source-file.js';
import type { Span, Splice } from '../../c/text.js';
import type { ProposedFix, RuleContext } from '../rule.js';

const WARNING = 'if (WARN_ON_ONCE(';
const INVALID = '-EINVAL';

interface Rewrite {
  readonly splices: Splice[];
  readonly returned: string;
}

export function warnAndReturn(context: RuleContext, call: Call): ProposedFix | undefined {
  const { file } = context;
  const place = placeOf(context, call);
  if (!place || place.statement.start !== call.start) return undefined;
  const { statement } = place;
  if (file.code.slice(call.end, statement.end).trim() !== ';' || !hasOwnLines(file, statement))
    return undefined;

  const condition = squeeze(file.code.slice(call.open + 1, call.end - 1));
  const isCertain = /^(?:|1|true)$/.test(condition);
  const rewrite = isCertain ? replaceBug(file, place) : replaceBugOn(file, call, condition, place);
  return (
    rewrite && {
      relies: [],
      splices: rewrite.splices,
      caveat: `Confirm that the callers cope with \`${rewrite.returned}\` at this point.`,
    }
  );
}

function replaceBugOn(file: SourceFile, call: Call, condition: string, place: Place): Rewrite | undefined {
  const failure = failedCall(file, condition, siblingOf(place, -1));
  if (!standsInBraces(file, place) || !place.canReturn(failure?.statement)) return undefined;
  const returned = place.exit.failWith(failure?.error ?? INVALID);
  const splices = guard(file, place, place.statement, { start: call.open, end: call.end });
  const indentation = indentedFurther(indentationAt(file, call.start));
  return (
    splices && { returned, splices: [...splices, lineAfter(file, place.statement, indentation + returned)] }
  );
}

function replaceBug(file: SourceFile, place: Place): Rewrite | undefined {
  if (!place.canReturn()) return undefined;
  const { statement, ancestors } = place;
  const returned = place.exit.failWith(INVALID);
  const parent = ancestors.at(-1);
  if (parent?.kind === 'if' && parent.branches.length === 1 && file.code.startsWith('if', parent.start)) {
    const open = skipSpace(file.code, parent.start + 'if'.length);
    const end = bracketedList(file.code, open)?.end ?? open;
    const splices = guard(file, place, { start: parent.start, end }, { start: open, end });
    return splices && { returned, splices: [...splices, replacement(statement, returned)] };
  }
  if (!standsInBraces(file, place)) return undefined;

  const warning = replacement(statement, 'WARN_ON_ONCE(1);');
  const next = siblingOf(place, 1);
  if (!next || next.kind === 'case' || next.kind === 'label') {
    const line = lineAfter(file, statement, indentationAt(file, statement.start) + returned);
    return { returned, splices: [warning, line] };
  }
  // What follows was never reached, and is there to please the compiler. A comment may say so.
  const gap = { start: statement.end, end: lineEndAfter(file, next) };
  if (file.directivesIn(gap).length > 0 || file.commentsIn(gap).length > 0) return undefined;
  const text = file.codeOf(next);
  if (/^return (?:-E[A-Z\d]+|ERR_PTR\(-E[A-Z\d]+\));$/.test(text))
    return { returned: text, splices: [warning] };
  const isFiller = /^(?:break|return (?:0|-1|NULL));$/.test(text);
  return isFiller ? { returned, splices: [warning, replacement(next, returned)] } : undefined;
}

/** `p = make(); BUG_ON(!p);` holds nothing when it fires, and says which error to pass on. */
function failedCall(
  file: SourceFile,
  condition: string,
  statement: Statement | undefined,
): { statement: Span; error: string } | undefined {
  const [, name, callee = ''] =
    (statement?.kind === 'simple' && /^(\w+)\s*=\s*(\w+)\s*\([^=]*\);$/.exec(file.codeOf(statement))) || [];
  if (!statement || name === undefined) return undefined;
  if (condition === `IS_ERR(${name})`) return { statement, error: `PTR_ERR(${name})` };
  if (condition === `${name}<0` && ERROR_VARIABLE.test(name)) return { statement, error: name };
  const isNull = condition === `!${name}` || condition === `${name}==NULL`;
  return isNull && /alloc|dup/.test(callee) ? { statement, error: '-ENOMEM' } : undefined;
}

/** Turns `head`, which holds a condition in `parentheses`, into `if (WARN_ON_ONCE(condition))`. */
function guard(file: SourceFile, place: Place, head: Span, parentheses: Span): Splice[] | undefined {
  const whole = trimSpan(file.text, { start: parentheses.start + 1, end: parentheses.end - 1 });
  // `WARN_ON_ONCE()` has the hint built in.
  const hint = /^unlikely\(/.test(file.codeOf(whole))
    ? bracketedList(file.code, whole.start + 'unlikely'.length)
    : undefined;
  const inner = (hint?.end === whole.end && hint.elements[0]) || whole;
  const isPlain = file.commentsIn(head).length === 0 && file.directivesIn(head).length === 0;
  if (!isPlain || !hasOwnLines(file, head) || !place.isHarmless(`(${file.codeOf(inner)})`)) {
    return undefined;
  }
  const indentation = indentationAt(file, head.start);
  const column = widthOf(indentation + WARNING);
  const [first = '', ...rest] = file.slice(inner).split(/\r?\n/);
  const depths = rest.map((line) => widthOf(/^\s*/.exec(line)?.[0] ?? ''));
  const oldColumn = Math.min(
    widthOf(file.text.slice(head.start - indentation.length, inner.start)),
    ...depths,
  );
  const lines = rest.map(
    (line, index) => padTo(column + (depths[index] ?? 0) - oldColumn, indentation) + line.trim(),
  );
  const text = `${[WARNING + first, ...lines].join('\n')}))`;
  const fits = (indentation + text).split('\n').every((line) => widthOf(line) <= MAX_WIDTH);
  return fits ? [replacement(head, text)] : undefined;
}

function replacement({ start, end }: Span, text: string): Splice {
  return { start, end, text };
}

function lineAfter(file: SourceFile, statement: Span, line: string): Splice {
  const end = lineEndAfter(file, statement);
  return { start: end, end, text: `\n${line}` };
}
