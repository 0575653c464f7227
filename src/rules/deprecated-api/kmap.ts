import type { FileContext } from '../../analysis/context.js';
import { isPure } from '../../analysis/side-effects.js';
import { isWrittenIn, usesOf } from '../../analysis/values/uses.js';
import { argumentsOf, calleeOf, callNode, findCalls, type Call } from '../../c/calls.js';
import { assignedTo, withWrappers } from '../../c/expressions.js';
import { contains, spansIn, squeeze } from '../../c/lexical.js';
import { code } from '../../c/quoting.js';
import { rewriteCall } from '../../c/rewrite-call.js';
import type { Node, SourceFile } from '../../c/source-file.js';
import { typesOf } from '../../c/type-resolver.js';
import { buildAt } from '../../kernel/build.js';
import type { ProposedFix, Report, RuleContext } from '../rule.js';
import { renamed } from './renamed-calls.js';

const SUCCESSOR = 'kmap_local_page';
const NAMES = new Set(['kmap', 'kunmap', 'kmap_atomic', 'kunmap_atomic']);

/** Pairing takes time with the square of the calls in one function. */
const MAX_CALLS_PAIRED = 32;

export function checkMappings(context: RuleContext): Report[] {
  const calls = findCalls(context.file, NAMES).filter(({ args }) => args.length === 1);
  const mappings = calls.filter(({ name }) => name.startsWith('kmap'));
  return mappings
    .filter((call) => context.mayBeTouched(call))
    .map((call) => {
      const { start, end } = call;
      const isAtomic = call.name === 'kmap_atomic';
      const problem = isAtomic
        ? '`kmap_atomic()` is deprecated: it disables page faults and preemption, which few callers need.'
        : '`kmap()` is deprecated: it takes a global lock, and may sleep until a slot is free.';
      if (!buildAt(context, start).has(SUCCESSOR)) {
        const advice =
          'Its successor, `kmap_local_page()`, needs Linux 5.11, which is newer than your target.';
        return { start, end, remedies: [SUCCESSOR], message: `${problem} ${advice}` };
      }
      const advice = isAtomic
        ? 'Use `kmap_local_page()` and `kunmap_local()`, and disable either yourself if the code between needs it.'
        : 'Use `kmap_local_page()` if the address stays within this task, and give that address, not the page, to `kunmap_local()`.';
      return {
        start,
        end,
        remedies: [SUCCESSOR],
        message: `${problem} ${advice}`,
        notice:
          !isAtomic &&
          outlivesFunction(context.file, call, calls) &&
          'This mapping outlives its function, and a local one suits that only if the same task releases it.',
        fix: convertPair(context, call, calls),
      };
    });
}

function outlivesFunction(file: SourceFile, mapping: Call, calls: readonly Call[]): boolean {
  const item = file.macroAt(mapping.start) ? undefined : file.itemAt(mapping.start);
  const node =
    item && !spansIn(calls, item).some(({ name }) => name === 'kunmap') ? callNode(file, mapping) : undefined;
  return node !== undefined && (assignedTo(node)?.type ?? 'identifier') !== 'identifier';
}

/** Changes a mapping together with all that releases it: half a conversion would unbalance the two. */
function convertPair(context: RuleContext, mapping: Call, calls: readonly Call[]): ProposedFix | undefined {
  const { file } = context;
  const item = file.macroAt(mapping.start) ? undefined : file.itemAt(mapping.start);
  const nearby = item ? spansIn(calls, item) : [];
  const variable = nearby.length <= MAX_CALLS_PAIRED ? holderOf(context, mapping) : undefined;
  if (!item || !variable) return undefined;

  const isAtomic = mapping.name === 'kmap_atomic';
  const releases = isAtomic ? atomicReleases(file, variable, nearby) : pageReleases(file, mapping, nearby);
  const types = typesOf(context);
  const declared = types.declarationOf(variable)?.node;
  const seesVariable = (release: Call): boolean => {
    const node = release.start > mapping.end ? callNode(file, release) : undefined;
    return node !== undefined && types.lookUp(variable.text, node)?.node === declared;
  };
  if (releases.length === 0 || !releases.every(seesVariable) || isChangedOrKept(variable, context))
    return undefined;
  if (!isBracketed(context, mapping, releases)) return undefined;
  // A driver's own version of one of the two need not match the other.
  if ([SUCCESSOR, 'kunmap_local'].some((name) => buildAt(context, mapping.start).hasDoubtfulShim(name)))
    return undefined;

  const changes = [
    renamed(file, mapping, SUCCESSOR),
    ...releases.map((release) =>
      rewriteCall(file, release, { name: 'kunmap_local', args: { 0: [variable.text] } }),
    ),
  ];
  const name = code(variable.text);
  const caveat = isAtomic
    ? `Confirm that nothing done while ${name} is mapped relies on page faults or preemption being disabled.`
    : `Confirm that ${name} is used only by this task, and that mappings made meanwhile are released before it.`;
  return changes.every((change) => change !== undefined)
    ? { relies: [], splices: changes.flat(), caveat }
    : undefined;
}

/** The local pointer that receives the address. Before Linux 6.0, `kunmap_local()` took none to `const`. */
function holderOf(context: RuleContext, mapping: Call): Node | undefined {
  const node = callNode(context.file, mapping);
  const variable = node && assignedTo(node);
  const declaration =
    variable?.type === 'identifier' ? typesOf(context).locals(variable.text, variable)[0] : undefined;
  const isPlainPointer = declaration?.kind === 'local' && declaration.type.kind === 'pointer';
  return isPlainPointer && !/\b(?:const|volatile|static)\b/.test(declaration.node.text)
    ? variable
    : undefined;
}

/** Local mappings are released in reverse order, which is certain only where there is just one. */
function pageReleases(file: SourceFile, mapping: Call, nearby: readonly Call[]): Call[] {
  const others = nearby.filter((call) => call !== mapping);
  const page = argumentOf(file, mapping);
  return others.every((call) => call.name === 'kunmap' && argumentOf(file, call) === page) ? others : [];
}

/** Every release in the function must name the pointer of a mapping, or it might be an alias of this one. */
function atomicReleases(file: SourceFile, variable: Node, nearby: readonly Call[]): Call[] {
  const holders = nearby
    .filter(({ name }) => name === 'kmap_atomic')
    .map((call) => callNode(file, call))
    .map((node) => (node && assignedTo(node))?.text);
  const releases = nearby.filter(({ name }) => name === 'kunmap_atomic');
  const isMappedOnce = holders.filter((holder) => holder === variable.text).length === 1;
  if (!isMappedOnce || !releases.every((call) => holders.includes(argumentOf(file, call)))) return [];
  return releases.filter((call) => argumentOf(file, call) === variable.text);
}

function argumentOf(file: SourceFile, { args: [argument] }: Call): string {
  return argument ? squeeze(file.codeOf(argument)) : '';
}

/** Whether the pointer may hold something else when it is released, or outlive the function. */
function isChangedOrKept(variable: Node, context: FileContext): boolean {
  return usesOf(variable, context).some((use) => {
    if (use.start === variable.start) return false;
    if (use.kind !== 'read')
      return use.kind !== 'set' || use.value.text !== 'NULL' || use.start > variable.start;
    const { parent } = withWrappers(use.node);
    return (
      parent?.type === 'return_statement' ||
      (parent?.type === 'assignment_expression' && parent.child('left')?.type !== 'identifier')
    );
  });
}

/** What needs neither page faults nor preemption to be off. */
const PLAIN_ACCESS =
  /^(?:mem(?:cpy|move|set|cmp|chr_inv)|(?:clear|copy)_page|flush_dcache_page|k(?:un)?map_atomic|(?:un)?likely)$/;

/** One stretch of a block runs from the mapping to its last release, and every way out of it has just released. */
function isBracketed(context: RuleContext, mapping: Call, releases: readonly Call[]): boolean {
  const { file } = context;
  const statementOf = (call: Call | undefined): Node | undefined =>
    call &&
    callNode(file, call)?.ancestor(
      'expression_statement',
      'declaration',
      'if_statement',
      'for_statement',
      'while_statement',
    );
  const [first, last] = [statementOf(mapping), statementOf(releases.at(-1))];
  const block = first?.parent;
  if (!first || !last || block?.type !== 'compound_statement' || last.parent !== block) return false;
  const stretch = { start: first.start, end: last.end };
  const [page] = argumentsOf(callNode(file, mapping) ?? first);
  if (!page || block.hasError || file.directivesIn(stretch).length > 0) return false;
  const isAtomic = mapping.name === 'kmap_atomic';
  if (!isAtomic && (!isPure(page, context) || isWrittenIn(stretch, page, context))) return false;

  const released = releases.map(statementOf);
  return (
    [first, last].every(({ type }) => /^(?:expression_statement|declaration)$/.test(type)) &&
    block.descendants().every((node) => {
      if (!contains(stretch, node)) return true;
      if (node.type === 'call_expression')
        return isAtomic
          ? PLAIN_ACCESS.test(calleeOf(node)) || isPure(node, context) || contains(mapping, node)
          : !calleeOf(node).includes('map_local');
      const loop = /^(?:break|continue)_/.test(node.type)
        ? node.ancestor('for_statement', 'while_statement', 'do_statement')
        : undefined;
      if (!/^(?:return|goto|break|continue)_statement$/.test(node.type) || (loop && contains(stretch, loop)))
        return node.type !== 'labeled_statement';
      return (
        node.parent?.children.some((sibling) => sibling.end <= node.start && released.includes(sibling)) ===
        true
      );
    })
  );
}
