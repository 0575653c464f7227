import { code } from '../c/quoting.js';
import { startOfLine, type SourceText } from '../c/text.js';
import { gnuLicense } from './expression.js';
import type { FileKind } from './file-kind.js';

/** What a module tells the loader. It says nothing of versions, nor of "only" against "or later". */
export interface ModuleLicense {
  readonly claim: 'gpl' | 'dual' | 'proprietary' | 'unreadable';
  /** The declaration as it is written. */
  readonly source: string;
  readonly offset: number;
}

const MACRO = 'MODULE_LICENSE';
/** A real file has one or two; this bounds the work on any other. */
const MOST_MENTIONS = 16;
const CALL = /MODULE_LICENSE\s*\(\s*(?:"([^"\n]*)"|(\w+))\s*\)/y;
const RUST_FIELD = /^module\w*! *\{[^{}]*?\b(license: *b?"([^"\n]*)")/dm;

export function moduleLicense(file: SourceText, kind: FileKind): ModuleLicense | undefined {
  const { text } = file;
  if (kind.language === 'rust') {
    const field = RUST_FIELD.exec(text);
    return field
      ? { claim: claimOf(field[2]), source: field[1] ?? '', offset: field.indices?.[1]?.[0] ?? 0 }
      : undefined;
  }
  if (!file.path.endsWith('.c')) return undefined;

  const found: ModuleLicense[] = [];
  let offset = -1;
  for (let seen = 0; seen < MOST_MENTIONS; seen++) {
    offset = text.indexOf(MACRO, offset + 1);
    if (offset < 0) break;
    CALL.lastIndex = offset;
    const call = CALL.exec(text);
    if (!call || !isCode(text, offset)) continue;
    found.push({ claim: claimOf(call[1] ?? definedString(text, call[2] ?? '')), source: call[0], offset });
  }
  const [first] = found;
  // The arms of an `#if` can declare different licences.
  return first && found.some(({ claim }) => claim !== first.claim)
    ? { ...first, claim: 'unreadable' }
    : first;
}

/** Whether a module could not truthfully declare this for a file under these licences. */
export function contradicts({ claim }: ModuleLicense, ids: readonly string[]): boolean {
  switch (claim) {
    case 'proprietary':
      return !ids.some((id) => /LicenseRef-/i.test(id));
    case 'dual':
      return ids.every((id) => gnuLicense(id)?.family === 'GPL');
    case 'gpl':
      // Code under a permissive licence, or under a choice, is commonly built into a GPL module.
      return ids.every((id) => /proprietary|^A?GPL-3/i.test(id));
    case 'unreadable':
      return false;
  }
}

export function describeModule(file: SourceText, module: ModuleLicense): string {
  return `line ${file.lineOf(module.offset)} has ${code(module.source)}`;
}

function isCode(text: string, offset: number): boolean {
  if (!/^(?:[^"/#]*;)?\s*$/.test(text.slice(startOfLine(text, offset), offset))) return false;
  const closed = text.indexOf('*/', offset);
  return closed < 0 || text.slice(offset, closed).includes('/*');
}

function definedString(text: string, macro: string): string | undefined {
  return new RegExp(`^#[ \\t]*define[ \\t]+${macro}[ \\t]+"([^"\\n]*)"`, 'm').exec(text)?.[1];
}

/** A free licence in words that the loader does not know is no evidence either way. */
function claimOf(value: string | undefined): ModuleLicense['claim'] {
  if (value === undefined) return 'unreadable';
  if (value === 'GPL' || value === 'GPL v2') return 'gpl';
  if (/^(?:Dual (?:BSD|MIT|MPL)\/GPL|GPL and additional rights)$/.test(value)) return 'dual';
  return /GPL|BSD|MIT|MPL|Apache/i.test(value) ? 'unreadable' : 'proprietary';
}
