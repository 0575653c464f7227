/** An allocation for just one string, and the copy into it, are `kstrdup()`. */
import { withoutLeftovers } from '../../analysis/obligations/unused.js';
import { isPure } from '../../analysis/side-effects.js';
import { amountOf, beyondLength, settled } from '../../analysis/strings/amounts.js';
import type { Copy } from '../../analysis/strings/copy.js';
import { stillHolds } from '../../analysis/strings/earlier-code.js';
import { allocationOf } from '../../analysis/strings/room.js';
import { factsIn } from '../../analysis/values/facts.js';
import { argumentsOf, callAt, calleeOf } from '../../c/calls.js';
import { contains, squeeze } from '../../c/lexical.js';
import { rewriteCall } from '../../c/rewrite-call.js';
import type { Node } from '../../c/source-file.js';
import type { Splice } from '../../c/text.js';
import type { ProposedFix } from '../rule.js';

export function asDuplicate(copy: Copy): { helper: string; fix: ProposedFix } | undefined {
  const { context, node, destination, source, types } = copy;
  const { file } = context;
  const isPlace = /^(?:identifier|field_expression|pointer_expression)$/.test(destination.type);
  const allocation = isPlace && copy.result === 'unused' ? allocationOf(destination, context) : undefined;
  const name = calleeOf(allocation?.call);
  if (!allocation || !/^(?:devm_)?k[mz]alloc$/.test(name) || !isPure(source, context)) return undefined;
  const sizes = [allocation.size, ...argumentsOf(node).slice(2)];
  if (sizes.some((size) => beyondLength(amountOf(size, types), source, context) !== 1)) return undefined;

  const pointer = squeeze(destination.text);
  // The copy must be on the way that a successful allocation takes.
  const isNullTest = (test: Node): boolean =>
    test.field === 'condition' &&
    /^!?$|^[!=]=NULL$|^NULL[!=]=$/.test(
      squeeze(test.text)
        .replace(pointer, '')
        .replace(/(?:un)?likely|[()]/g, ''),
    ) &&
    factsIn(test, contains(test.parent?.child('consequence') ?? test, node))[0]?.operator === '!=';
  const length = settled(amountOf(allocation.size, types), context).base;
  const isQuiet = (passed: Node): boolean =>
    passed.parent === node ||
    isNullTest(passed) ||
    /^(?:declaration|expression_statement)$/.test(passed.type);
  if (!length || !stillHolds(length, allocation, context)) return undefined;
  const helper = name.replace(/k[mz]alloc/, 'kstrdup');
  const call = callAt(file, allocation.call.start, name);
  const removal = removalOf(node);
  if (!call || !removal || !allocation.passed.every(isQuiet) || !copy.build.has(helper)) return undefined;
  const splices = rewriteCall(file, call, {
    name: helper,
    args: { [helper === 'kstrdup' ? 0 : 1]: [file.oneLine(source)] },
  });
  return (
    splices && { helper, fix: { splices: withoutLeftovers([...splices, removal], context), relies: [] } }
  );
}

/** The lines of the statement, with an `if` that holds nothing else. */
function removalOf(call: Node): Splice | undefined {
  const { file } = call;
  let statement = call.parent?.type === 'expression_statement' ? call.parent : undefined;
  if (statement?.parent?.type === 'compound_statement' && statement.parent.children.length === 1)
    statement = statement.parent;
  if (statement?.field === 'consequence' && !statement.parent?.child('alternative'))
    statement = statement.parent;
  if (statement?.parent?.type !== 'compound_statement' || file.commentsIn(statement).length > 0)
    return undefined;
  const [first, last] = [file.lineOf(statement.start), file.lineOf(statement.end - 1)];
  const lineText = (line: number): string => file.slice(file.lineSpan(line)).trim();
  const lines = { start: file.lineSpan(first).start, end: file.lineSpan(last + 1).start };
  if (file.slice(lines).trim() !== file.slice(statement)) return undefined;
  const isBlankLeftOver = lineText(first - 1) === '' && /^\}?$/.test(lineText(last + 1));
  return { start: isBlankLeftOver ? file.lineSpan(first - 1).start : lines.start, end: lines.end, text: '' };
}
