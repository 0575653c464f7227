/** A fix leaves nothing unused, or set and never read, as either fails a build with `-Werror`. */

import { armsAround } from '../../c/arms.js';
import type { Declaration } from '../../c/declarations.js';
import { callAround, codeJustBefore } from '../../c/enclosing-code.js';
import { isResultUnused } from '../../c/expressions.js';
import { contains, isMemberName, occurrences, tokenBefore } from '../../c/lexical.js';
import { mask } from '../../c/mask.js';
import { once, remembered } from '../../c/once.js';
import { code } from '../../c/quoting.js';
import { localDeclarations } from '../../c/scopes.js';
import type { Node, SourceFile } from '../../c/source-file.js';
import { symbolsOf } from '../../c/symbols.js';
import type { Span, Splice } from '../../c/text.js';
import { typesOf } from '../../c/type-resolver.js';
import { isName } from '../../c/vocabulary.js';
import { placesOf } from '../../c/word-index.js';
import { ALLOCATORS } from '../../kernel/allocators.js';
import type { FileContext } from '../context.js';
import { freeWordsOf, macrosBehind, macrosThatName, ownMacros } from '../values/macro-reach.js';
import { removeVariable } from '../values/remove-variable.js';
import { inWholeWords, namesChangedBy } from './names.js';
import { brokenAs, SHOWN, type Obligation } from './obligation.js';

export function leavesNothingUnused(splices: readonly Splice[]): Obligation {
  return (context) => {
    const [left] = leftUnusedBy(splices, context);
    return left ? brokenAs(`it would leave ${code(left.name)} unused`) : SHOWN;
  };
}

/** The fix, grown to delete the local variables whose last use it takes away, where that can be done. */
export function withoutLeftovers(splices: readonly Splice[], context: FileContext): Splice[] {
  const removals = leftUnusedBy(splices, context).flatMap(
    (variable) => removeVariable(variable, splices, context) ?? [],
  );
  const all = [...splices, ...removals].sort((one, other) => one.start - other.start);
  return all.every(({ start }, at) => start >= (all[at - 1]?.end ?? 0)) ? all : [...splices];
}

function leftUnusedBy(fix: readonly Splice[], context: FileContext): Declaration[] {
  const { file } = context;
  const splices = fix.map((splice) => inWholeWords(splice, file));
  // A macro that goes takes with it the uses in its expansion.
  const lost = namesChangedBy(file, fix)
    .filter(({ name, gain }) => gain < 0 && isName(name) && !ALLOCATORS.has(name))
    .flatMap(({ name, offset }) =>
      [...new Set([name, ...macrosBehind(context, name).flatMap(freeWordsOf).filter(isName)])].map((one) => ({
        name: one,
        offset,
      })),
    );
  const isReplaced = (span: Span): boolean =>
    splices.some(({ start, end }) => start < span.end && span.start < end);

  return lost.flatMap(({ name, offset }) => {
    const wordAt = (start: number): Span => ({ start, end: start + name.length });
    const replaced = { start: offset, end: Math.max(...splices.map(({ end }) => end)) + name.length };
    const old = placesOf(file, name, replaced).find((at) => isReplaced(wordAt(at))) ?? offset;
    const node = file.nodeCovering(wordAt(old));
    const [local] = node ? typesOf(context).locals(name, node) : [];
    const variable = local ?? symbolsOf(file).declarations(name).find(isPrivateToFile);
    const { declarator } = variable ?? {};
    if (!variable || !declarator || variable.kind === 'enumerator') return [];
    const isRemoved = splices.some(
      (splice) => contains(splice, declarator) && occurrences(splice.text, name).length === 0,
    );
    if (isRemoved || isMemberName(file.code, old)) return [];

    const isParameter = variable.kind === 'parameter';
    const scope = (local &&
      (isParameter ? variable.node.ancestor('function_definition') : variable.node.parent)) || {
      start: 0,
      end: file.text.length,
    };
    // The kernel lets a parameter go unused, but not one that is only set.
    if (isParameter && !(node && mayBeStoredTo(node, name, context))) return [];

    const isInEveryBuild = (at: number): boolean =>
      !file.directiveAt(at) &&
      armsAround(file, at).every(({ start, end }) => start <= offset && offset <= end);
    const isOurs = (use: Node): boolean => {
      const [meant] = localDeclarations(name, use);
      return local && !isParameter ? meant?.node.parent?.start === scope.start : meant?.kind === local?.kind;
    };
    const isReadByFix = (splice: Splice): boolean => {
      const around = file.nodeCovering(splice);
      return (
        isInEveryBuild(splice.start) &&
        writesRead(splice, name, file) &&
        !(around && mayBeDropped(around, context))
      );
    };
    const lostCall = callAround(file.code, old)?.callee;
    const isReadAt = (at: number): boolean => {
      if (isReplaced(wordAt(at)) || !isInEveryBuild(at)) return false;
      const isNearFix =
        !file.code.slice(Math.min(at, offset), Math.max(at, offset)).includes(';') ||
        splices.some(({ start, end }) => start <= at + name.length && at <= end);
      // A use like the lost one may well go too, by a fix of its own.
      if (!isNearFix && lostCall !== undefined && callAround(file.code, at)?.callee === lostCall)
        return false;
      const use = file.nodeCovering(wordAt(at));
      return use !== undefined && reads(use, variable) && !mayBeDropped(use, context) && isOurs(use);
    };
    const isReadByMacro = (use: Span): boolean =>
      !isReplaced(use) && isInEveryBuild(use.start) && surelyReads(file.codeOf(use), name, context);
    const isRead =
      splices.some(isReadByFix) ||
      placesOf(file, name, scope).some(isReadAt) ||
      macrosThatName(name, scope, context).some(isReadByMacro);
    return isRead ? [] : [variable];
  });
}

function mayBeStoredTo(mention: Node, name: string, context: FileContext): boolean {
  const { file } = context;
  const holder = mention.ancestor('function_definition');
  const isStore = (at: number): boolean =>
    STORE.test(file.code.slice(at + name.length, at + name.length + 20));
  return remembered(storedNames(holder ?? mention), name, () => placesOf(file, name, holder).some(isStore));
}

const storedNames = once<Node, Map<string, boolean>>(() => new Map());

const STORE = /^\s*(?:[-+*/|&^]?=(?!=)|\+\+|--)/;

/** Whether the new text has the name as an operand: not as a member, a call, a declarator or the target of a store. */
function writesRead({ start, end, text }: Splice, name: string, file: SourceFile): boolean {
  const before = codeJustBefore(file.code, start);
  const written = before + mask(text).bytes.toString('latin1') + file.code.slice(end, end + 20);
  return occurrences(written, name).some((at) => {
    const after = written.slice(at + name.length);
    const isNew = at >= before.length && at < before.length + text.length;
    const isDeclared = /^(?!return$|sizeof$)\w/.test(tokenBefore(written, at));
    return isNew && !isDeclared && !isMemberName(written, at) && !STORE.test(after) && !after.startsWith('(');
  });
}

function isPrivateToFile({ node }: Declaration): boolean {
  const head = /^[^=({]*/.exec(node.text)?.[0] ?? '';
  return node.file.path.endsWith('.c') && /\bstatic\b/.test(head) && !/inline\b|_unused\b/.test(head);
}

/** Neither its declaration nor a store to it, or to a part of it. */
function reads(name: Node, { type }: Declaration): boolean {
  if (!/^(?:type_)?identifier$/.test(name.type) || name.field === 'declarator') return false;
  let place = name;
  for (let { parent } = place; parent; { parent } = place) {
    const isElement =
      parent.type === 'subscript_expression' && place.field === 'argument' && type.kind !== 'pointer';
    if (!isElement && parent.operator !== '.' && parent.type !== 'parenthesized_expression') break;
    place = parent;
  }
  const { parent } = place;
  if (parent?.type === 'update_expression') return !isResultUnused(parent);
  return parent?.type !== 'assignment_expression' || place.field !== 'left' || !isResultUnused(parent);
}

/** Within an argument that some definition of a macro, such as a debug print, leaves out. */
function mayBeDropped(use: Node, context: FileContext): boolean {
  const list = use.ancestor('argument_list');
  if (!list) return false;
  const index = list.children.findIndex((argument) => contains(argument, use));
  const drops = ownMacros(context, list.parent?.child('function')?.text ?? '').some(
    ({ file, body, parameters }) => {
      const parameter = parameters?.[index] ?? parameters?.at(-1) ?? '';
      const text = file.codeOf(body);
      return (
        parameters !== undefined && !text.includes('__VA_ARGS__') && occurrences(text, parameter).length === 0
      );
    },
  );
  return drops || mayBeDropped(list, context);
}

/** The macro and those behind it are each defined one way, and none assigns to the name. */
function surelyReads(macro: string, name: string, context: FileContext): boolean {
  const assigns = new RegExp(`\\b${name}\\s*(?:[-+*/|&^]?=(?!=)|\\+\\+|--)`);
  return macrosBehind(context, macro).every(
    (one) => ownMacros(context, one.name).length === 1 && !assigns.test(one.file.codeOf(one.body)),
  );
}
