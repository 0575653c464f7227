import { calleeOf } from '../../c/calls.js';
import { withoutParentheses } from '../../c/expressions.js';
import { once } from '../../c/once.js';
import type { Node } from '../../c/source-file.js';
import { typesOf } from '../../c/type-resolver.js';
import type { FileContext } from '../context.js';
import { canOverflow } from '../values/magnitude.js';
import { factorsOf, significantFactors, termsOf } from '../values/terms.js';
import { sizeSites, type SizeSite } from './size-sites.js';
import { structShape, type StructShape } from './struct-shape.js';

/** Each size belongs to one rule, whose fix leaves nothing for the other two. */
export type ClassifiedSize = SizeSite &
  (
    | { readonly kind: 'product'; readonly factors: readonly Node[] }
    | { readonly kind: 'struct'; readonly shape: StructShape }
    | { readonly kind: 'arithmetic' }
  );

const sizesIn = once((context: FileContext) =>
  sizeSites(context).flatMap((site) => classify(site, context) ?? []),
);

export function sizesOfKind<Kind extends ClassifiedSize['kind']>(
  context: FileContext,
  kind: Kind,
): (ClassifiedSize & { kind: Kind })[] {
  return sizesIn(context).filter((size): size is ClassifiedSize & { kind: Kind } => size.kind === kind);
}

function classify(site: SizeSite, context: FileContext): ClassifiedSize | undefined {
  const types = typesOf(context);
  const { size, allocation } = site;
  if (allocation.takesCount) return canOverflow(size, context) ? { ...site, kind: 'arithmetic' } : undefined;

  const factors = significantFactors(size);
  const isLiteral = (factor: Node): boolean => withoutParentheses(factor).type === 'number_literal';
  if (factorsOf(size).every(isLiteral)) return undefined;
  if (factors.length > 1) return { ...site, kind: 'product', factors };

  const rest = withoutParentheses(factors[0] ?? size);
  const terms = termsOf(rest);
  const shape =
    terms.length > 1 || calleeOf(rest) === 'offsetof' ? structShape(terms, site, types) : undefined;
  if (shape) return { ...site, kind: 'struct', shape };
  if (canOverflow(rest, context)) return { ...site, kind: 'arithmetic' };
  // Only a byte size is to be dropped, which is worth a word in the call but not in a variable.
  return rest === size || site.followed ? undefined : { ...site, kind: 'product', factors };
}
