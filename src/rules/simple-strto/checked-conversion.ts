import {
  MAX_FUNCTION_LENGTH,
  placeOf,
  standsInBraces,
  type Place,
} from '../../analysis/flow/early-return.js';
import { hasNoOtherUser } from '../../analysis/obligations/users.js';
import { argumentsOf, callNode, type Call } from '../../c/calls.js';
import { describedType } from '../../c/declarations.js';
import { assignedTo, withWrappers } from '../../c/expressions.js';
import {
  hasOwnLines,
  indentationAt,
  indentedFurther,
  lineEndAfter,
  MAX_WIDTH,
  widthOf,
} from '../../c/layout.js';
import { occurrences, squeeze, wordsIn } from '../../c/lexical.js';
import type { Node, SourceFile } from '../../c/source-file.js';
import type { Span, Splice } from '../../c/text.js';
import { typesOf, type Types } from '../../c/type-resolver.js';
import { buildAt } from '../../kernel/build.js';
import type { ProposedFix, RuleContext } from '../rule.js';
import { writerFor } from './result-type.js';

const NO_END_POINTER = /^(?:\(char\*\*\))?(?:NULL|0)$/;
const ERROR_NAMES = ['ret', 'err', 'rc', 'error', 'retval'];

/** Whether the code goes on from where the number ends. A test that nothing follows it does not. */
export function parsesOn(file: SourceFile, call: Call): boolean {
  const [source = '', end = 'NULL'] = call.args.map((argument) => squeeze(file.codeOf(argument)));
  if (NO_END_POINTER.test(end)) return false;
  const name = /^(?:\(char\*\*\))?&(\w+)$/.exec(end)?.[1];
  const item = file.directiveAt(call.start) ?? file.itemAt(call.start);
  if (name === undefined || !item || wordsIn(source).includes(name)) return true;
  return occurrences(file.code, name, { start: call.end, end: item.end }).some((start) => {
    const before = file.code.slice(start - 20, start);
    const after = file.text.slice(start + name.length, start + name.length + 20);
    const isTested =
      /^\s*(?:\)|&&|\|\||[!=]=\s*(?:'\\[0n]'|0|[a-z_]))/.test(after) &&
      /(?:\bif\s*\(|&&|\|\||[!=]=)[\s(!*]*$/.test(before);
    return !isTested && !/,\s*&$/.test(before);
  });
}

/** The call as a `kstrto*()` call whose error is returned. */
export function checkedConversion(
  context: RuleContext,
  call: Call,
): { helper: string; fix: ProposedFix } | undefined {
  const { file } = context;
  const [source, , base] = call.args;
  const dropped = droppedEndPointer(file, call);
  const place = dropped && placeOf(context, call);
  if (!place || !source || !base || call.args.length !== 3 || place.isInLoop) return undefined;
  const { statement } = place;
  const isPlain = file.commentsIn(statement).length + file.directivesIn(statement).length === 0;
  if (!isPlain || !standsInBraces(file, place) || !hasOwnLines(file, statement)) return undefined;
  if (!/^\w+$/.test(file.codeOf(base)) || !isWholeString(file, source, place) || !place.canReturn())
    return undefined;

  const node = callNode(file, call);
  const object = node && assignedTo(node);
  if (!node || !object) return undefined;
  const types = typesOf(context);
  const value = withWrappers(node);
  const writer = writerFor(object, call.name, context);
  if (
    !writer ||
    !castsChangeNothing(value, object, types) ||
    !buildAt(context, call.start).has(writer.helper)
  )
    return undefined;

  const conversion = `${writer.helper}(${file.oneLine(source)}, ${file.slice(base)}, ${writer.pointer})`;
  const checkAt: CheckAt = (next) =>
    checkOf(file, place, conversion, spareErrorVariable(place, next, object, types));
  const splices =
    value.parent?.type === 'init_declarator'
      ? afterDeclarations(value, object, place, checkAt)
      : inPlace(value, place, checkAt);
  if (!splices) return undefined;
  const [end] = dropped.length > 0 ? (argumentsOf(node)[1]?.children ?? []) : [];
  const isEndUnused = end ? [hasNoOtherUser(end, [call, ...dropped])] : [];
  const caveat =
    `Confirm that \`${file.oneLine(source)}\` holds only the number and perhaps a newline: an empty string, ` +
    `other text and a value that does not fit \`${file.slice(object)}\` are now errors.`;
  return { helper: writer.helper, fix: { relies: isEndUnused, splices: [...dropped, ...splices], caveat } };
}

/** What must go with an unused end pointer: nothing for `NULL`, else its declaration. Undefined if it is used. */
function droppedEndPointer(file: SourceFile, call: Call): Splice[] | undefined {
  const argument = call.args[1] && squeeze(file.codeOf(call.args[1]));
  if (argument === undefined || NO_END_POINTER.test(argument)) return [];
  const name = /^&(\w+)$/.exec(argument)?.[1];
  const item = file.directiveAt(call.start) ? undefined : file.itemAt(call.start);
  if (name === undefined || !item || item.end - item.start > MAX_FUNCTION_LENGTH) return undefined;
  const uses = occurrences(file.code, name, item);
  if (uses.length !== 2) return undefined;
  const line = file.lineOf(uses[0] ?? 0);
  const isAlone = /^\s*char\s*\*\s*\w+(?: = NULL)?;\s*$/.test(file.slice(file.lineSpan(line)));
  return isAlone
    ? [{ start: file.lineSpan(line).start, end: file.lineSpan(line + 1).start, text: '' }]
    : undefined;
}

/** `kstrto*()` refuses trailing text, so the code must give no sign that any is expected. */
function isWholeString(file: SourceFile, source: Span, { item, statement }: Place): boolean {
  const name = squeeze(file.codeOf(source));
  if (!/^\w+(?:(?:->|\.)\w+|\[\w+\])*$/.test(name)) return false;
  const pattern = `(?<![\\w.>])${name.replace(/[.[\]]/g, '\\$&')}(?!\\w)`;
  const before = file.code.slice(item.bodyStart, statement.start);
  const after = file.code.slice(statement.end, item.end);
  const isMoved = `${pattern}\\s*(?:\\+\\+|\\+=|=(?!=)(?!\\s*(?:strsep|strim|strstrip|NULL)\\b))|(?:\\+\\+|[^=!]=\\s*)${pattern}`;
  const isSearched = `\\b(?:strn?chr|strrchr|strstr|strpbrk|sscanf|simple_strto\\w+)\\s*\\(${pattern}`;
  const rest = after.replace(/\b(?:strn?len|sizeof|printk|(?:pr|dev)_\w+)\s*\([^;{]*/g, '');
  return !new RegExp(`${isMoved}|${isSearched}`).test(before) && !new RegExp(pattern).test(rest);
}

function castsChangeNothing(value: Node, object: Node, types: Types): boolean {
  return value.descendants().every((node) => {
    const descriptor = node.type === 'cast_expression' ? node.child('type') : undefined;
    return !descriptor || types.isSame(describedType(descriptor), types.of(object));
  });
}

/** An `int` that holds nothing yet before the statement, or the 0 that it will hold again. */
function spareErrorVariable(place: Place, statement: Node, object: Node, types: Types): string | undefined {
  const { file } = statement;
  const earlier = { start: place.item.start, end: statement.start };
  if (!place.exit.passesNumber || file.directivesIn(earlier).length > 0) return undefined;
  return ERROR_NAMES.find((name) => {
    const [declaration] = name === object.text ? [] : types.locals(name, statement);
    if (declaration?.kind !== 'local' || declaration.type.kind !== 'integer') return false;
    const isSpare = (declaration.initializer?.text ?? '0') === '0';
    const isUntouched = occurrences(file.code, name, earlier).length === 1;
    return /^(?:int|ssize_t|long)\s/.test(declaration.node.text) && isSpare && isUntouched;
  });
}

function checkOf(
  file: SourceFile,
  place: Place,
  conversion: string,
  error: string | undefined,
): string | undefined {
  const indentation = indentationAt(file, place.statement.start);
  const test = error === undefined ? `if (${conversion})` : `${error} = ${conversion};`;
  if (widthOf(indentation + test) > MAX_WIDTH) return undefined;
  const lines = error === undefined ? test : `${test}\n${indentation}if (${error})`;
  return `${lines}\n${indentedFurther(indentation)}${place.exit.failWith(error ?? '-EINVAL')}`;
}

/** The conversion and its check, to stand before or in place of a statement. */
type CheckAt = (statement: Node) => string | undefined;

function inPlace(value: Node, { statement }: Place, checkAt: CheckAt): Splice[] | undefined {
  const { file } = value;
  const whole = value.parent?.parent;
  const text = whole?.type === 'expression_statement' && whole.start === statement.start && checkAt(whole);
  if (!text) return undefined;
  // A trailing comment stays on the first line.
  const [lineEnd, firstBreak] = [lineEndAfter(file, statement), text.indexOf('\n')];
  return [
    { start: statement.start, end: statement.end, text: text.slice(0, firstBreak) },
    { start: lineEnd, end: lineEnd, text: text.slice(firstBreak) },
  ];
}

/** The kernel wants no statement among declarations, so the conversion moves behind them. */
function afterDeclarations(value: Node, object: Node, place: Place, checkAt: CheckAt): Splice[] | undefined {
  const { file } = value;
  const own = value.ancestor('declaration');
  if (own?.parent?.type !== 'compound_statement' || own.text.startsWith('static')) return undefined;
  const following = own.parent.children.filter(({ start }) => start >= own.start);
  const next = following.find(
    (node) => node.type !== 'declaration' && !/^[A-Z_]*(?:DECLARE|DEFINE|LIST_HEAD)/.test(node.text),
  );
  const last = next && following[following.indexOf(next) - 1];
  if (!last || next.type === 'ERROR' || next.hasError || !hasOwnLines(file, last)) return undefined;

  const passed = { start: value.end, end: last.end };
  const code = file.codeOf(passed);
  const isIndependent = occurrences(code, object.text).length === 0 && !/\+\+|--|&\w/.test(code);

  if (!isIndependent || file.directivesIn(passed).length > 0 || !place.isHarmless(code)) return undefined;
  const text = checkAt(next);
  if (text === undefined) return undefined;
  const end = lineEndAfter(file, last);
  const gap = file.slice(file.lineSpan(file.lineOf(end) + 1)).trim() === '' ? '' : '\n';
  return [
    { start: object.end, end: value.end, text: '' },
    { start: end, end, text: `\n\n${indentationAt(file, own.start)}${text}${gap}` },
  ];
}
