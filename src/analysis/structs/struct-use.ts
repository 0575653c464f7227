import { posix } from 'node:path';
import type { SourceFile } from '../../c/source-file.js';
import type { Span } from '../../c/text.js';

export type UseKind =
  /** Storage that is declared with the struct's type: as a member, as an array, or as a variable or value. */
  | 'embedded'
  | 'array'
  | 'object'
  /** An initialiser that may reach the array. */
  | 'initialised'
  /** The size of the array is taken. */
  | 'measured'
  /** The size of the struct is taken, or a pointer steps or copies by it. */
  | 'sized'
  | 'stepped'
  /** The type or the array goes to a macro that could do any of these. */
  | 'opaque';

export interface Use extends Span {
  readonly kind: UseKind;
  readonly file: SourceFile;
}

const MAX_LISTED = 4;
const MAX_QUOTED = 60;

/** The code and its place, for a message about the checked file. */
export function describeUse(use: Use, checked: SourceFile): string {
  const { file } = use;
  const code = file.codeOf(use).replace(/\s+/g, ' ').replaceAll('`', '').trim();
  const quoted = code.length > MAX_QUOTED ? `${code.slice(0, MAX_QUOTED)}…` : code;
  const name = posix.basename(file.path).replaceAll('`', '');
  return `\`${quoted}\` (${file === checked ? '' : `\`${name}\`, `}line ${file.lineOf(use.start)})`;
}

export function listUses(uses: readonly Use[], checked: SourceFile): string {
  const parts = uses.slice(0, MAX_LISTED).map((use) => describeUse(use, checked));
  if (uses.length > MAX_LISTED) parts.push(`${uses.length - MAX_LISTED} more`);
  const last = parts.pop() ?? '';
  return parts.length > 0 ? `${parts.join(', ')} and ${last}` : last;
}

/** One for each place. */
export function distinctUses(uses: readonly Use[]): Use[] {
  return [...new Map(uses.map((use) => [`${use.start} ${use.file.path}`, use])).values()];
}
