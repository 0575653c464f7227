import { Effects } from '../../analysis/flow/call-effects.js';
import { Arrival, followFlow, type EffectOf, type Fall } from '../../analysis/flow/control-flow.js';
import { outline, type Statement } from '../../analysis/flow/outline.js';
import { bracketedList, contains, skipSpace, spanAt } from '../../c/lexical.js';
import type { SourceFile } from '../../c/source-file.js';
import type { Span } from '../../c/text.js';
import { variantOf, variantsOfBlock, type Variant } from '../../c/variants.js';
import { placesOf } from '../../c/word-index.js';
import type { RuleContext } from '../rule.js';
import { fallCommentIn } from './fall-comments.js';
import { groupByLabel, type FallThrough } from './fall-groups.js';

/** The cases that can run into the next, in those stretches of the file that are `wanted`. */
export function findFallThroughs(context: RuleContext, wanted: (span: Span) => boolean): FallThrough[] {
  const quick = new Effects(context, 'file');
  const thorough = new Effects(context, 'headers');
  return switchBodies(context.file, wanted).flatMap((variants) => {
    const start = variants[0]?.start ?? 0;
    if (!variants.some(({ code }) => wanted({ start, end: start + code.length }))) return [];
    const parameters = context.file.macroAt(start)?.parameters;
    const falls = variants.flatMap((variant) => {
      const body = outline(variant);
      const suspects = fallsIn(context.file, body, (statement) => quick.of(statement, parameters))
        .map(({ from, label }) => ({ start: from?.start ?? start, end: label.end }))
        .filter(wanted);
      if (suspects.length === 0) return [];
      const isSuspect = suspicion(suspects);
      return fallsIn(context.file, body, (statement) =>
        (isSuspect(statement) ? thorough : quick).of(statement, parameters),
      ).filter(({ label }) => isSuspect(label));
    });
    return groupByLabel(falls, variants);
  });
}

/** The statement that ends a case, within the braces that may wrap the case. */
export function lastStatement(statement: Statement): Statement {
  const last =
    statement.kind === 'block' ? statement.body.findLast(({ kind }) => kind !== 'empty') : undefined;
  return last ? lastStatement(last) : statement;
}

/** Also the macros that hold cases for a switch elsewhere. */
function switchBodies(file: SourceFile, wanted: (span: Span) => boolean): Variant[][] {
  const { code } = file;
  const bodies = placesOf(file, 'switch').flatMap((start) => {
    const open = skipSpace(code, start + 'switch'.length);
    const limit = (file.directiveAt(start) ?? file.itemAt(start))?.end;
    if (!wanted({ start, end: limit ?? code.length })) return [];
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

/** A harmless fall counts only where a comment stands in for the mark. */
function fallsIn(file: SourceFile, body: readonly Statement[], effectOf: EffectOf): Fall[] {
  return followFlow(body, Arrival.Never, effectOf).falls.filter(
    ({ isHarmless, previous, label }) =>
      !isHarmless ||
      (previous && fallCommentIn(file, { start: lastStatement(previous).end, end: label.start })),
  );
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
