import { posix } from 'node:path';
import type { SourceFile } from '../../c/source-file.js';
import type { Span } from '../../c/text.js';

/** A span of any file. */
export interface Place extends Span {
  readonly file: SourceFile;
}

export interface StructUse extends Place {
  readonly kind:
    /** Storage with the struct's type: a member before others, a last member, an array, or a variable or value. */
    | 'embedded'
    | 'embedded-last'
    | 'array'
    | 'object'
    /** An initialiser that may reach the array. */
    | 'initialised'
    /** The size of the array is taken. */
    | 'measured'
    /** The size of the struct is taken, or a pointer steps or copies by it. */
    | 'sized'
    | 'stepped'
    /** Code that is not understood, and could do any of these. */
    | 'opaque'
    /** A call of something that is named like a function, but whose declaration is out of reach. */
    | 'unseen';
}

const MAX_LISTED = 4;
const MAX_QUOTED = 60;

/** The code and its place, for a message about the checked file. */
export function describeUse(use: Place, checked: SourceFile): string {
  const { file } = use;
  const code = file.codeOf(use).replace(/\s+/g, ' ').replaceAll('`', '').trim();
  const quoted = code.length > MAX_QUOTED ? `${code.slice(0, MAX_QUOTED)}…` : code;
  const name = posix.basename(file.path).replaceAll('`', '');
  return `\`${quoted}\` (${file === checked ? '' : `\`${name}\`, `}line ${file.lineOf(use.start)})`;
}

export function listUses(uses: readonly Place[], checked: SourceFile): string {
  const parts = uses.slice(0, MAX_LISTED).map((use) => describeUse(use, checked));
  if (uses.length > MAX_LISTED) parts.push(`${uses.length - MAX_LISTED} more`);
  const last = parts.pop() ?? '';
  return parts.length > 0 ? `${parts.join(', ')} and ${last}` : last;
}

/** One for each place. */
export function distinctUses(uses: readonly StructUse[]): StructUse[] {
  return [...new Map(uses.map((use) => [`${use.start} ${use.file.path}`, use])).values()];
}
