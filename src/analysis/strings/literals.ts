import { calleeOf } from '../../c/calls.js';
import { withoutCasts } from '../../c/expressions.js';
import type { Node, SourceFile } from '../../c/source-file.js';
import type { Span } from '../../c/text.js';
import type { Types } from '../../c/type-resolver.js';
import { BUILT_IN_STRINGS, RETURNS_STRING } from '../../kernel/known-names.js';

const MAX_MACRO_EXPANSIONS = 32;

const ESCAPE = /\\(?:x[\da-fA-F]+|[0-7]{1,3}|[^])/g;

/** What stands between the quotes of literals side by side, through macros, with its escapes as written. */
export function literalText(file: SourceFile, span: Span, types: Types): string | undefined {
  let expansionsLeft = MAX_MACRO_EXPANSIONS;

  const ofMacro = (name: string): string | undefined => {
    if (expansionsLeft-- <= 0 || !/[A-Z]/.test(name)) return undefined;
    const [first, ...others] = types
      .macros(name)
      .map((macro) => (macro.parameters ? undefined : ofSpan(macro.file, macro.body)));
    return others.every((other) => other === first) ? first : undefined;
  };
  const ofSpan = (holder: SourceFile, { start, end }: Span): string | undefined => {
    const code = holder.codeOf({ start, end });
    if (!/^[\s(]*[\w"][\w\s"]*\)*$/.test(code)) return undefined;
    const parameters = holder.macroAt(start)?.parameters ?? [];
    let text = '';
    for (const { 0: piece, index } of code.matchAll(/" *"|\w+/g)) {
      const part = piece.startsWith('"')
        ? holder.text.slice(start + index + 1, start + index + piece.length - 1).replace(/\\\r?\n/g, '')
        : parameters.includes(piece)
          ? undefined
          : ofMacro(piece);
      // `"\x4" "1"` is two characters, which joining would turn into one.
      if (part === undefined || /\\(?:x\w*|\d{1,2})$/.test(text.slice(-12))) return undefined;
      text += part;
    }
    return text;
  };
  return ofSpan(file, span);
}

/** The `strlen()` of a string that is fixed at compile time. */
export function literalLength(argument: Node, types: Types): number | undefined {
  if (isBuiltInString(argument)) return undefined;
  const node = constantInitializer(argument, types) ?? argument;
  const text = literalText(node.file, node, types);
  // How many bytes a letter outside ASCII takes depends on the file's encoding.
  if (text === undefined || /[^ -~\t]|\\(?:[0uU]|x0)/.test(text)) return undefined;
  return text.replace(ESCAPE, '.').length;
}

/** Whether the source is shown to end in a NUL. A plain `char *` is not: it may point at a fixed-width field. */
export function isStringByItself(argument: Node, types: Types): boolean {
  const node = withoutCasts(argument);
  if (node.type === 'conditional_expression') {
    const branches = [node.child('consequence') ?? node.child('condition'), node.child('alternative')];
    return branches.every((branch) => branch !== undefined && isStringByItself(branch, types));
  }
  if (/^(?:string_literal|concatenated_string)$/.test(node.type)) return true;
  if (isBuiltInString(node) || RETURNS_STRING.test(calleeOf(node))) return true;
  const value = constantInitializer(node, types) ?? node;
  return literalText(value.file, value, types) !== undefined;
}

function isBuiltInString(node: Node): boolean {
  return BUILT_IN_STRINGS.test(node.text);
}

/** The value of `const char name[] = …`. */
function constantInitializer(node: Node, types: Types): Node | undefined {
  if (node.type !== 'identifier' || !/[a-z]/.test(node.text)) return undefined;
  const declaration = types.declarationOf(node);
  if (declaration?.type.kind !== 'array' || declaration.type.length) return undefined;
  return /\bconst\b/.test(declaration.node.text) ? declaration.initializer : undefined;
}
