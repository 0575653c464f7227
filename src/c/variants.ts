import {
  configurationsFor,
  isMet,
  opensConditional,
  startsOtherArm,
  type Configuration,
} from './conditions.js';
import type { Directive } from './directives.js';
import { indexFrom } from './lexical.js';
import type { SourceFile } from './source-file.js';
import type { Span } from './text.js';

/** A stretch of code as one configuration compiles it: directives and the other `#if` arms are blank. */
export interface Variant {
  readonly start: number;
  readonly code: string;
}

interface Reading extends Variant {
  /** False where this configuration meets an `#error`, or leaves the braces open. */
  readonly compiles: boolean;
}

/** Stands for an `#include` among statements, of which nothing is known. */
export const INCLUDED = '@';

/** The distinct ways in which the block that opens at or after `start` can be compiled. */
export function variantsOfBlock(file: SourceFile, start: number): Variant[] {
  const macro = file.directiveAt(start);
  if (macro)
    return [variantOf(file, { start, end: Math.min(macro.end, blockEnd(file.code, start, macro.end)) })];

  const first = read(file, start, () => true);
  const directives = file.directivesIn({ start, end: start + first.code.length });
  const readings =
    directives.length === 0
      ? [first]
      : configurationsFor(file, directives).map((configuration) => read(file, start, configuration));
  const compiled = readings.filter(({ compiles }) => compiles);
  return [...new Map(compiled.map((reading) => [reading.code, reading])).values()];
}

/** Whether this configuration compiles the character at the file's offset. */
export function holds({ start, code }: Variant, offset: number): boolean {
  return code.charCodeAt(offset - start) > 32;
}

/** Code that holds no directive. */
export function variantOf(file: SourceFile, span: Span): Variant {
  return { start: span.start, code: file.codeOf(span) };
}

function blockEnd(code: string, start: number, limit: number, braces = { depth: 0 }): number {
  for (let at = start; at < limit; at++) {
    const char = code.charCodeAt(at);
    if (char === 123) braces.depth++;
    else if (char === 125 ? --braces.depth <= 0 : char === 59 && braces.depth === 0) return at + 1;
  }
  return Infinity;
}

function read(file: SourceFile, start: number, configuration: Configuration): Reading {
  const { code, directives } = file;
  const limit = file.itemAt(start)?.end ?? code.length;
  const arms = new Arms((directive) => isMet(file, directive, configuration));
  const braces = { depth: 0 };
  let seen = '';
  let compiles = true;
  for (let index = indexFrom(directives, start), at = start; at < limit; index++) {
    const directive = directives[index];
    const pieceEnd = Math.min(directive?.start ?? limit, limit);
    if (arms.isLive) {
      const end = blockEnd(code, at, pieceEnd, braces);
      seen = seen.padEnd(at - start) + code.slice(at, Math.min(end, pieceEnd));
      if (end <= pieceEnd) return { start, code: seen, compiles };
      if (directive?.name === 'include') seen += `${INCLUDED};`;
      compiles &&= directive?.name !== 'error';
    }
    if (directive) arms.pass(directive);
    at = directive?.end ?? limit;
  }
  return { start, code: seen, compiles: false };
}

/** Follows which arms are compiled, starting within one that is. */
class Arms {
  readonly #open: ('live' | 'awaited' | 'past')[] = [];

  constructor(private readonly isMet: (directive: Directive) => boolean) {}

  get isLive(): boolean {
    return (this.#open.at(-1) ?? 'live') === 'live';
  }

  pass(directive: Directive): void {
    if (directive.name === 'endif') this.#open.pop();
    else if (opensConditional(directive)) this.enter(directive, this.isLive);
    else if (startsOtherArm(directive)) this.enter(directive, this.#open.pop() === 'awaited');
  }

  private enter(directive: Directive, isEligible: boolean): void {
    this.#open.push(!isEligible ? 'past' : this.isMet(directive) ? 'live' : 'awaited');
  }
}
