import { tokenAfter } from '../../c/lexical.js';
import { once } from '../../c/once.js';
import { code } from '../../c/quoting.js';
import type { SourceFile } from '../../c/source-file.js';
import type { Span } from '../../c/text.js';
import { typesOf } from '../../c/type-resolver.js';
import { ownHeadersOf } from '../../kernel/own-headers.js';
import { brokenAs, confirmThat, SHOWN, type Obligation, type Proof } from './obligation.js';

const SPOILS_THE_MARK =
  /#\s*(?:define\s+fallthrough\(|undef\s+fallthrough\b(?![^]*#\s*define\s+fallthrough\b))/;
const MAX_NESTED_MACROS = 8;

/** `fallthrough;` compiles only while it is defined, and before a `case` or `default`, and a macro may make another kind of label. */
export function isCaseLabel(label: Span): Obligation {
  return (context) => {
    const written = tokenAfter(context.file.code, label.start);
    const prove = (word: string, depth: number): Proof => {
      if (word === 'case' || word === 'default') return SHOWN;
      const macros = depth < MAX_NESTED_MACROS ? typesOf(context).macros(word) : [];
      if (macros.length === 0) {
        return depth === 0
          ? confirmThat(`${code(written)} expands to a \`case\` label`)
          : brokenAs(`${code(written)} does not always expand to a \`case\` label`);
      }
      const proofs = macros.map(({ file, body }) => prove(tokenAfter(file.codeOf(body), 0), depth + 1));
      return proofs.find(({ kind }) => kind !== 'shown') ?? SHOWN;
    };
    const { files } = ownHeadersOf(context.file, context.kernels);
    const spoiler = files.find(spoilsTheMark);
    return spoiler
      ? brokenAs(`${code(spoiler.path)} takes the meaning from \`fallthrough;\``)
      : prove(written, 0);
  };
}

const spoilsTheMark = once(
  (file: SourceFile) => file.text.includes('fallthrough') && SPOILS_THE_MARK.test(file.code),
);
