/**
 * Compiles known wording into a pattern on the words of one sentence, each of which has a space before it.
 *
 * `(a|b c)` is a choice and `[a b]` may be left out. `{a b}` is any run of those words, `~` is a holder's name, which is captured,
 * and `#` is a version number. `files?` and `(…)*` mean what they do in a regular expression.
 */
export function compile(template: string): RegExp {
  const source = template.replace(/\{([^}]*)\}|[a-z\d][a-z\d.?]*|[[\](~#]|\s+/g, (piece, run?: string) => {
    if (run !== undefined) return `(?:${word(run.trim().split(/\s+/).join('|'))})*`;
    return SIGNS[piece] ?? (piece.trim() === '' ? '' : word(piece.replaceAll('.', '\\.')));
  });
  return new RegExp(source, 'y');
}

function word(choices: string): string {
  return `(?: (?:${choices})(?!\\S))`;
}

/** A name has no verb, and nothing with which to state a condition. */
const NOT_IN_NAME = word(
  'is|are|be|see|not|no|only|solely|may|must|shall|if|unless|except|provided|use|under|with|without',
);

const SIGNS: Record<string, string> = {
  '(': '(?:',
  '[': '(?:',
  ']': ')?',
  '~': `((?:(?!${NOT_IN_NAME})${word('\\S+')}){1,16})`,
  '#': word('\\d(?:\\.\\d)?'),
};
