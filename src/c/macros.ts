import type { Directive } from './directives.js';
import { trimSpan } from './lexical.js';
import type { Span } from './text.js';

export interface MacroDefinition<File> extends Span {
  readonly file: File;
  readonly name: string;
  readonly nameStart: number;
  /** Undefined for an object-like macro. */
  readonly parameters: readonly string[] | undefined;
  readonly body: Span;
}

const MACRO_HEAD = /(\w+)(?:\(([^)\n]*)\))?/y;

export function readMacro<File extends { readonly code: string }>(
  file: File,
  directive: Directive,
): MacroDefinition<File> | undefined {
  MACRO_HEAD.lastIndex = directive.operandStart;
  const head = directive.name === 'define' ? MACRO_HEAD.exec(file.code) : null;
  if (!head?.[1]) return undefined;
  return {
    file,
    name: head[1],
    nameStart: directive.operandStart,
    start: directive.start,
    end: directive.end,
    parameters: head[2] === undefined ? undefined : (head[2].match(/\w+/g) ?? []),
    body: trimSpan(file.code, { start: MACRO_HEAD.lastIndex, end: directive.end }),
  };
}
