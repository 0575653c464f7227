import { isWordCode } from './lexical.js';
import { blank, type Masked } from './mask.js';
import { fromAscii, type Span } from './text.js';

export interface Directive extends Span {
  /** `define`, `ifdef`, … */
  readonly name: string;
  /** Where the rest of the directive starts. */
  readonly operandStart: number;
}

/** From `#if` to the end of `#endif`. Arms that can never be compiled are left out. */
export interface Conditional extends Span {
  readonly arms: readonly Arm[];
  /** One of the arms is always compiled. */
  readonly isExhaustive: boolean;
}

/** The code between two directives of a conditional. */
export interface Arm extends Span {
  readonly directive: Directive;
}

export interface Preprocessed {
  /** The masked text, with dead arms blanked too. */
  readonly code: string;
  readonly directives: readonly Directive[];
  /** By start, so an outer one precedes those within it. */
  readonly conditionals: readonly Conditional[];
}

interface OpenConditional {
  readonly start: number;
  readonly arms: Arm[];
  current: Directive;
  isDead: boolean;
  isExhaustive: boolean;
}

export function readDirectives({ bytes, directiveStarts }: Masked): Preprocessed {
  const masked = fromAscii(bytes);
  const directives: Directive[] = [];
  const conditionals: Conditional[] = [];
  const open: OpenConditional[] = [];
  const dead: Span[] = [];
  let depthInDeadArm = 0;

  const enterArm = (conditional: OpenConditional, directive: Directive): void => {
    const value = directive.name === 'else' ? true : constantCondition(masked, directive);
    conditional.current = directive;
    conditional.isDead = conditional.isExhaustive || value === false;
    conditional.isExhaustive ||= value === true;
  };
  const leaveArm = ({ current, isDead, arms }: OpenConditional, end: number): void => {
    if (isDead) dead.push({ start: current.end, end });
    else arms.push({ directive: current, start: current.end, end });
  };

  for (const start of directiveStarts) {
    const directive = directiveAt(masked, start);
    const innermost = open.at(-1);
    const opens = directive.name.startsWith('if');
    const closes = directive.name === 'endif';
    const switches = directive.name.startsWith('el');
    if (innermost?.isDead && (depthInDeadArm > 0 || !(closes || switches))) {
      depthInDeadArm += Number(opens) - Number(closes);
      continue;
    }
    directives.push(directive);
    if (opens) {
      const conditional = { start, arms: [], current: directive, isDead: false, isExhaustive: false };
      open.push(conditional);
      enterArm(conditional, directive);
    } else if (innermost && switches) {
      leaveArm(innermost, start);
      enterArm(innermost, directive);
    } else if (innermost && closes) {
      leaveArm(innermost, start);
      open.pop();
      const { arms, isExhaustive } = innermost;
      if (arms.length > 0)
        conditionals.push({ start: innermost.start, end: directive.end, arms, isExhaustive });
    }
  }

  for (const span of dead) blank(bytes, span.start, span.end - 1);
  conditionals.sort((one, other) => one.start - other.start);
  return { code: dead.length > 0 ? fromAscii(bytes) : masked, directives, conditionals };
}

function directiveAt(masked: string, start: number): Directive {
  const lineEnd = masked.indexOf('\n', start);
  const end = lineEnd < 0 ? masked.length : lineEnd;
  const nameStart = skipBlanks(masked, start + 1);
  let nameEnd = nameStart;
  while (nameEnd < end && isWordCode(masked.charCodeAt(nameEnd))) nameEnd++;
  const name = masked.slice(nameStart, nameEnd);
  // A header of registers has hundreds of thousands, which can share one string.
  return { name: name === 'define' ? 'define' : name, start, operandStart: skipBlanks(masked, nameEnd), end };
}

function skipBlanks(masked: string, from: number): number {
  let at = from;
  while (masked.charCodeAt(at) === 32 || masked.charCodeAt(at) === 9) at++;
  return at;
}

function constantCondition(masked: string, directive: Directive): boolean | undefined {
  if (directive.name !== 'if' && directive.name !== 'elif') return undefined;
  const condition = masked.slice(directive.operandStart, directive.end).replace(/\s/g, '');
  if (/^(0|\(0\))(&&[^|?]*)?$/.test(condition)) return false;
  return /^(1|\(1\))$/.test(condition) ? true : undefined;
}
