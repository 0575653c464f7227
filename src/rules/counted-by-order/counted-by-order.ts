import type { FileContext } from '../../analysis/context.js';
import { isPure } from '../../analysis/side-effects.js';
import { describeUse, listUses } from '../../analysis/structs/struct-use.js';
import { allUsersOf } from '../../analysis/structs/user-files.js';
import { followVariable } from '../../analysis/values/follow-variable.js';
import { isWrittenIn } from '../../analysis/values/uses.js';
import { argumentsOf, calleeOf } from '../../c/calls.js';
import { isSameExpression } from '../../c/expressions.js';
import { hasOwnLines, indentationAt } from '../../c/layout.js';
import { contains, isMemberName, occurrences, squeeze, wordsIn } from '../../c/lexical.js';
import { code } from '../../c/quoting.js';
import type { Node } from '../../c/source-file.js';
import type { Span, Splice } from '../../c/text.js';
import { splicesByFile } from '../common/size-rewrites.js';
import type { Report, Rule, RuleContext } from '../rule.js';
import { earlyAccesses, type EarlyAccess } from './early-accesses.js';

const HARM =
  'With bounds checking on, the array has only as many elements as its counter says, so that is an overflow.';
const CAVEAT =
  'Confirm that nothing, such as the clean-up after an error, relies on the counter still being 0.';

export const countedByOrder: Rule = {
  id: 'counted-by-order',
  severity: 'warning',
  summary: 'A `__counted_by` array that is used before its counter is set',
  link: 'https://clang.llvm.org/docs/AttributeReference.html#counted-by',
  kernelOnly: true,
  check(context) {
    const annotations = newAnnotations(context);
    const isAnnotatedNow = ({ array: { declaration } }: EarlyAccess, annotation: Span): boolean =>
      declaration.file.path === context.file.path && contains(declaration, annotation);
    const here = earlyAccesses(context, (span) => annotations.length > 0 || context.mayBeTouched(span)).map(
      (early) => ({
        ...reportOf(context, early),
        causedByChange: annotations.some((annotation) => isAnnotatedNow(early, annotation)),
      }),
    );
    if (annotations.length === 0) return here;

    const { files, repository, gap } = allUsersOf(context);
    const elsewhere = files.slice(1).flatMap((file) => {
      const other = { ...context, file, repository };
      const isNamed = annotations.some(({ member }) => file.text.includes(member));
      return isNamed
        ? earlyAccesses(other, () => true).map((early) => ({
            early,
            use: early.access,
            splices: counterFirst(other, early),
          }))
        : [];
    });
    return [
      ...here,
      ...annotations.flatMap(({ start, end, member }): Report[] => {
        const found = elsewhere.filter(({ early }) => isAnnotatedNow(early, { start, end }));
        if (found.length === 0) {
          const message = `The counter of ${code(member)} now has to be set before the array is used.`;
          return gap === undefined
            ? []
            : [{ start, end, message, notice: `Not all of its users could be checked: ${gap}.` }];
        }
        const rewrites = found.flatMap(({ use, splices }) => (splices ? [{ use, splices }] : []));
        const places = listUses(
          found.map(({ use }) => use),
          context.file,
        );
        const fix = { ...splicesByFile(context.file, [], rewrites), relies: [], caveat: CAVEAT };
        const message = `${code(member)} is used before its counter covers the element, at ${places}. ${HARM} Set the counter first.`;
        return [{ start, end, message, fix: rewrites.length === found.length ? fix : undefined }];
      }),
    ];
  },
};

/** Those that the change adds to a file which was there before, and whose users it may not have touched. */
function newAnnotations({ file, change }: RuleContext): (Span & { readonly member: string })[] {
  const { added, deletions } = change;
  if (added === 'all' || !file.text.includes('__counted_by')) return [];
  return [...file.code.matchAll(/(\w+)\s*\[\s*\][^;[]*?__counted_by\w*\s*\(\s*\w+\s*\)/g)].flatMap(
    ({ index, 0: text, 1: member = '' }) => {
      const end = index + text.length;
      const at = file.lineOf(end);
      const isAdded = added.some(({ line, endLine }) => line <= at && at <= endLine);
      const wasThere = deletions.some(({ lines }) =>
        lines.some((line) => squeeze(line).includes(squeeze(text))),
      );
      return isAdded && !wasThere ? [{ start: index, end, member }] : [];
    },
  );
}

function reportOf(context: FileContext, early: EarlyAccess): Report {
  const {
    access,
    array,
    allocation,
    writes: [write],
  } = early;
  const [name, counter] = [code(array.name), code(array.counter)];
  const { start } = access;
  if (!allocation) {
    const message = `${code(access.text)} lies just past what ${counter} covers. ${HARM} Raise the counter first, and index with its old value.`;
    return { start, end: access.end, message };
  }
  const splices = counterFirst(context, early);
  return {
    start,
    end: Math.max(access.end, write?.end ?? 0),
    message:
      `${name} is used before ${write ? describeUse(write, context.file) : 'anything'} sets its counter. ${HARM} ` +
      `Set ${counter} to the number of elements right after the allocation.`,
    fix: splices && { splices, relies: [], caveat: CAVEAT },
  };
}

/** Moves the one assignment up where it gives the allocated count, and otherwise puts such an assignment there. */
function counterFirst(
  context: FileContext,
  { access, array, allocation, writes }: EarlyAccess,
): Splice[] | undefined {
  const { file } = context;
  const [write, ...more] = writes;
  const value = write?.operator === '=' ? write.child('right') : undefined;
  const statement = write?.parent;
  const count = allocation && allocatedCount(context, allocation);
  if (!allocation || !count || !value || more.length > 0 || statement?.type !== 'expression_statement')
    return undefined;
  const first = statement.parent?.children.find((sibling) => contains(sibling, access));
  if (!first || first.start < allocation.end || statement.parent?.type !== 'compound_statement')
    return undefined;

  const passed = { start: first.start, end: value.end };
  const [pointer = ''] = wordsIn(array.counter.replace(/^.*\b(?=\w+->[\w.]+$)/, ''));
  const isTestedThere = occurrences(file.code, pointer, { start: first.start, end: access.start }).some(
    (at) => !file.code.startsWith('->', at + pointer.length) && !isMemberName(file.code, at),
  );
  const isPlain =
    first.type !== 'declaration' &&
    file.code.slice(file.lineSpan(file.lineOf(first.start)).start, first.start).trim() === '' &&
    file.directivesIn({ start: allocation.start, end: statement.end }).length === 0 &&
    !/^\s*(?:case\b|\w+:)/.test(first.text) &&
    squeeze(file.codeOf(passed)).split(array.counter).length === 2;
  const since = { start: count.end, end: statement.start };
  if (!isPlain || isTestedThere || !isPure(count, context) || isWrittenIn(since, count, context))
    return undefined;

  const isSame = isSameExpression(
    value.type === 'call_expression' && !array.isNativeOrder ? (argumentsOf(value)[0] ?? value) : value,
    count,
  );
  if (!isSame && !array.isNativeOrder) return undefined;
  const text = `${array.counter} = ${file.oneLine(isSame ? value : count)};`;
  const start = file.lineSpan(topLineOf(first)).start;
  const inserted = { start, end: start, text: `${indentationAt(file, first.start)}${text}\n` };
  const between = statement.parent.descendants().filter((node) => contains(passed, node));
  if (!isSame || between.some((node) => mayOverwrite(node, array.counter))) return [inserted];
  if (!hasOwnLines(file, statement) || file.commentsIn(file.lineSpan(file.lineOf(statement.end))).length > 0)
    return undefined;
  const [top, next] = [file.lineOf(statement.start), file.lineOf(statement.end) + 1];
  const isBlank = (line: number): boolean => file.slice(file.lineSpan(line)).trim() === '';
  const end = file.lineSpan(isBlank(top - 1) && isBlank(next) ? next + 1 : next).start;
  return [inserted, { start: file.lineSpan(top).start, end, text: '' }];
}

/** A mention of what holds the counter, other than to pick a member, to measure it or to free it. */
function mayOverwrite(node: Node, counter: string): boolean {
  const callee = node.parent?.type === 'argument_list' ? calleeOf(node.parent.parent) : '';
  return (
    ['->', '.'].some((step) => counter.startsWith(squeeze(node.text) + step)) &&
    node.parent?.type !== 'field_expression' &&
    !node.ancestor('sizeof_expression') &&
    !/^(?:struct_size|flex_array_size|kv?free)$/.test(callee)
  );
}

/** The first line of the comment that stands above a statement, or its own. */
function topLineOf({ file, start }: Node): number {
  let line = file.lineOf(start);
  const isComment = (span: Span): boolean =>
    file.codeOf(span).trim() === '' && file.slice(span).trim() !== '';
  while (isComment(file.lineSpan(line - 1))) line--;
  const begun = file.commentsIn(file.lineSpan(line))[0];
  return begun && file.lineOf(begun.start) < line ? file.lineOf(start) : line;
}

function allocatedCount(context: FileContext, allocation: Node): Node | undefined {
  const sizes = argumentsOf(allocation).map(
    (argument) => followVariable(argument, context)?.value ?? argument,
  );
  const size = sizes.find((value) => /^struct_size(?:_t)?$/.test(calleeOf(value)));
  return size && argumentsOf(size)[2];
}
