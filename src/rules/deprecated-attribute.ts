import { isMemberName, tokenAfter, tokenBefore } from '../c/lexical.js';
import type { SourceFile } from '../c/source-file.js';
import type { Span } from '../c/text.js';
import { looksLikeTypeName } from '../c/vocabulary.js';
import { placesOf } from '../c/word-index.js';
import { deprecatedLink } from '../kernel/links.js';
import type { Rule } from './rule.js';

const ATTRIBUTE = '__deprecated';

export const deprecatedAttribute: Rule = {
  id: 'deprecated-attribute',
  severity: 'warning',
  summary: 'A new __deprecated, which warns of nothing',
  link: deprecatedLink('deprecated'),
  kernelOnly: true,
  check(context) {
    const { file } = context;
    return placesOf(file, ATTRIBUTE)
      .map((start) => ({ start, end: start + ATTRIBUTE.length }))
      .filter((span) => context.mayBeTouched(span) && isUsedAsAttribute(file, span))
      .map((span) => ({
        ...span,
        message:
          '`__deprecated` expands to nothing, so no build will warn those who use this. Remove the interface with its users, or name it under `deprecated:` in `.github/allocfix.yml` to have new calls reported.',
      }));
  },
};

/** Not where it is defined or tested for, nor where it is the name of a member. */
function isUsedAsAttribute(file: SourceFile, { start, end }: Span): boolean {
  const { code } = file;
  if (file.directiveAt(start) && start < (file.macroAt(start)?.body.start ?? Infinity)) return false;
  const after = tokenAfter(code, end);
  const isDeclaredName =
    after === '[' || (/^[;:,]$/.test(after) && looksLikeTypeName(tokenBefore(code, start)));
  return !isDeclaredName && !isMemberName(code, start);
}
