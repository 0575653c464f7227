import { bracketedList, contains, occurrences, skipSpace, spanAt } from '../../c/lexical.js';
import type { SourceFile } from '../../c/source-file.js';
import type { Span } from '../../c/text.js';
import type { RuleContext } from '../rule.js';
import { Arrival, followFlow, type EffectOf, type Fall } from './control-flow.js';
import { Effects } from './effects.js';
import { outline, type Statement } from './statements.js';
import { variantOf, variantsOfBlock, type Variant } from './variants.js';

/** All the ways into one label, over the configurations. */
export interface FallThrough {
  readonly from: Span | undefined;
  readonly label: Span;
  /** What can stand before the label, in the order of the file. Empty where the label opens a block. */
  readonly previous: readonly Statement[];
  /** There is one such statement, and in every configuration a label comes next. */
  readonly isAlwaysBeforeLabel: boolean;
}

/** The cases that can run into the next, in those stretches of the file that are `wanted`. */
export function findFallThroughs(context: RuleContext, wanted: (span: Span) => boolean): FallThrough[] {
  const quick = new Effects(context, 'file');
  const thorough = new Effects(context, 'headers');
  return switchBodies(context.file).flatMap((variants) => {
    const start = variants[0]?.start ?? 0;
    if (!variants.some(({ code }) => wanted({ start, end: start + code.length }))) return [];
    const parameters = context.file.macroAt(start)?.parameters;
    const falls = variants.flatMap((variant) => {
      const body = outline(variant);
      const suspects = fallsIn(body, (statement) => quick.of(statement, parameters))
        .map(({ from, label }) => ({ start: from?.start ?? start, end: label.end }))
        .filter(wanted);
      if (suspects.length === 0) return [];
      const isSuspect = suspicion(suspects);
      return fallsIn(body, (statement) =>
        (isSuspect(statement) ? thorough : quick).of(statement, parameters),
      ).filter(({ label }) => isSuspect(label));
    });
    return byLabel(falls, variants);
  });
}

/** The statement that ends a case, within the braces that may wrap the case. */
export function lastStatement(statement: Statement): Statement {
  const last =
    statement.kind === 'block' ? statement.body.findLast(({ kind }) => kind !== 'empty') : undefined;
  return last ? lastStatement(last) : statement;
}

/** Also the macros that hold cases for a switch elsewhere. */
function switchBodies(file: SourceFile): Variant[][] {
  const { code } = file;
  const bodies = occurrences(code, 'switch').flatMap((start) => {
    const open = skipSpace(code, start + 'switch'.length);
    const limit = (file.directiveAt(start) ?? file.itemAt(start))?.end;
    const end = code[open] === '(' ? bracketedList(code, open, limit)?.end : undefined;
    return end === undefined ? [] : [variantsOfBlock(file, end)];
  });
  for (const directive of file.directives) {
    const isCases = directive.name === 'define' && /\bcase\b/.test(file.codeOf(directive));
    const body = isCases ? file.macroAt(directive.start)?.body : undefined;
    if (body && !/\bswitch\b/.test(file.codeOf(body))) bodies.push([variantOf(file, body)]);
  }
  return bodies;
}

function fallsIn(body: readonly Statement[], effectOf: EffectOf): Fall[] {
  return followFlow(body, Arrival.Never, effectOf).falls.filter(({ isHarmless }) => !isHarmless);
}

/** Neighbouring suspects share a label, so they are joined for the search. */
function suspicion(suspects: readonly Span[]): (span: Span) => boolean {
  const joined: Span[] = [];
  for (const suspect of suspects) {
    const overlapping = (joined.at(-1)?.end ?? -1) > suspect.start ? joined.pop() : undefined;
    joined.push({ start: overlapping?.start ?? suspect.start, end: suspect.end });
  }
  return (span) => {
    const holder = spanAt(joined, span.start);
    return holder !== undefined && contains(holder, span);
  };
}

function byLabel(falls: readonly Fall[], variants: readonly Variant[]): FallThrough[] {
  const groups = new Map<number, Fall & { readonly ways: Map<number, Statement> }>();
  for (const fall of falls.toSorted((one, other) => one.label.start - other.label.start)) {
    const group = groups.get(fall.label.start) ?? { ...fall, ways: new Map<number, Statement>() };
    if (fall.previous) group.ways.set(fall.previous.end, fall.previous);
    groups.set(fall.label.start, group);
  }
  const settled = new Set<number>();
  return [...groups.values()].flatMap(({ from, label, ways }) => {
    // One mark after a statement serves every label that a configuration may put next.
    const previous = [...ways.values()].filter(({ end }) => !settled.has(end));
    if (ways.size > 0 && previous.length === 0) return [];
    previous.sort((one, other) => one.start - other.start);
    const only = previous.length === 1 ? previous[0] : undefined;
    const isAlwaysBeforeLabel =
      only !== undefined && variants.every((one) => precedesLabel(one, only, label));
    if (isAlwaysBeforeLabel) settled.add(only.end);
    return [{ from, label, previous, isAlwaysBeforeLabel }];
  });
}

function precedesLabel({ start, code }: Variant, statement: Span, label: Span): boolean {
  if (code.charCodeAt(statement.end - 1 - start) <= 32) return true;
  const next = skipSpace(code, statement.end - start);
  const ahead = code.slice(next, next + 200);
  return next + start === label.start || /^[;\s]*(?:\w+\s*:\s*)?(?:case|default)\b/.test(ahead);
}
