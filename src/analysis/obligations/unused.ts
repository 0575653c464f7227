/** A fix leaves nothing unused, or set and never read, as either fails a build with `-Werror`. */

import { armsAround } from '../../c/arms.js';
import type { Declaration } from '../../c/declarations.js';
import { callAround } from '../../c/enclosing-code.js';
import { isResultUnused } from '../../c/expressions.js';
import { contains, isMemberName, occurrences } from '../../c/lexical.js';
import { code } from '../../c/quoting.js';
import { localDeclarations } from '../../c/scopes.js';
import { SourceFile, type Node } from '../../c/source-file.js';
import { symbolsOf } from '../../c/symbols.js';
import type { Span, Splice } from '../../c/text.js';
import { typesOf } from '../../c/type-resolver.js';
import { isName } from '../../c/vocabulary.js';
import { ALLOCATORS } from '../../kernel/allocators.js';
import type { FileContext } from '../context.js';
import { freeWordsOf, macrosBehind, macrosThatName, ownMacros } from '../values/macro-reach.js';
import { removeVariable } from '../values/remove-variable.js';
import { namesChangedBy } from './names.js';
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

function leftUnusedBy(splices: readonly Splice[], context: FileContext): Declaration[] {
  const { file } = context;
  // A macro that goes takes with it the uses in its expansion.
  const lost = namesChangedBy(file, splices)
    .filter(({ name, gain }) => gain < 0 && isName(name) && !ALLOCATORS.has(name))
    .flatMap(({ name, offset }) =>
      [...new Set([name, ...macrosBehind(context, name).flatMap(freeWordsOf).filter(isName)])].map((one) => ({
        name: one,
        offset,
      })),
    );
  const sorted = splices.toSorted((one, other) => one.start - other.start);
  const moved = (offset: number): number =>
    sorted.reduce((at, { start, end, text }) => at + (end <= offset ? text.length - end + start : 0), offset);
  let fixed: SourceFile | undefined;

  return lost.flatMap(({ name, offset }) => {
    const places = occurrences(file.code, name, {
      start: offset,
      end: file.itemAt(offset)?.end ?? file.code.length,
    });
    const old =
      places.find((at) => sorted.some(({ start, end }) => start < at + name.length && at < end)) ?? offset;
    const node = file.nodeCovering({ start: old, end: old + name.length });
    const [local] = node ? typesOf(context).locals(name, node) : [];
    const variable = local ?? symbolsOf(file).declarations(name).find(isPrivateToFile);
    const { declarator } = variable ?? {};
    if (!variable || !declarator || variable.kind === 'enumerator') return [];
    const isRemoved = sorted.some(
      (splice) => contains(splice, declarator) && occurrences(splice.text, name).length === 0,
    );
    if (isRemoved || isMemberName(file.code, old)) return [];

    const after = (fixed ??= new SourceFile(
      file.path,
      sorted.reduceRight(
        (all, { start, end, text }) => all.slice(0, start) + text + all.slice(end),
        file.text,
      ),
    ));
    const isParameter = variable.kind === 'parameter';
    const scope = (local &&
      (isParameter ? variable.node.ancestor('function_definition') : variable.node.parent)) || {
      start: 0,
      end: file.text.length,
    };
    const lostCall = callAround(file.code, old)?.callee;
    const mentions = occurrences(after.code, name, { start: moved(scope.start), end: moved(scope.end) });
    // The kernel lets a parameter go unused, but not one that is only set.
    const isStore = (at: number): boolean =>
      /^\s*(?:[-+*/|&^]?=(?!=)|\+\+|--)/.test(after.code.slice(at + name.length, at + name.length + 20));
    if (isParameter && !mentions.some(isStore)) return [];
    const isRead = mentions.some((at) => {
      const use = after.nodeCovering({ start: at, end: at + name.length });
      if (!use || after.directiveAt(at) || !reads(use, variable) || mayBeDropped(use, context)) return false;
      const meant = localDeclarations(name, use)[0];
      const isMeant =
        local && !isParameter
          ? meant?.node.parent?.start === moved(scope.start)
          : meant?.kind === local?.kind;
      if (!isMeant) return false;
      const [from, to] = [at, moved(offset)].sort((one, other) => one - other);
      const isWritten =
        !after.code.slice(from, to).includes(';') ||
        sorted.some(({ start, end }) => moved(start) <= at + name.length && at <= moved(end));
      // A use like the lost one may well go too, by a fix of its own.
      if (!isWritten && lostCall !== undefined && callAround(after.code, at)?.callee === lostCall)
        return false;
      return armsAround(after, at).every(({ start, end }) => start <= moved(offset) && moved(offset) <= end);
    });
    const isReadByMacro = (use: Span): boolean =>
      !sorted.some(({ start, end }) => start < use.end && use.start < end) &&
      !file.directiveAt(use.start) &&
      armsAround(file, use.start).every((arm) => arm.start <= offset && offset <= arm.end) &&
      surelyReads(file.codeOf(use), name, context);
    return isRead || macrosThatName(name, scope, context).some(isReadByMacro) ? [] : [variable];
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
