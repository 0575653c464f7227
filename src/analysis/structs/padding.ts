/** Whether a struct has padding after its last member, on any architecture. */
import { armsAround } from '../../c/arms.js';
import { membersIn } from '../../c/declarations.js';
import type { SourceFile } from '../../c/source-file.js';
import type { Span } from '../../c/text.js';
import type { Types } from '../../c/type-resolver.js';
import type { CType } from '../../c/types.js';
import type { Member } from './records.js';

const MAX_DEPTH = 6;
const PACKED = /\b__packed\b|\b__attribute__\s*\(\s*\(\s*_*packed/;

/** Then, and only then, the struct shrinks by exactly one element. */
export function endsWithoutPadding({ record }: Member, types: Types): boolean {
  const layout = layoutOf(record.file, record);
  if (layout !== 'natural') return layout === 'packed';
  const definition = record.file.nodeCovering(record);
  const ranks = (definition ? membersIn(definition) : []).map(({ type }) => alignmentRank(type, types, 0));
  const own = ranks.at(-1);
  return own !== undefined && ranks.every((rank) => rank !== undefined && rank <= own);
}

function layoutOf(file: SourceFile, { start, end }: Span): 'packed' | 'natural' | 'unknown' {
  const { code } = file;
  const whole = code.slice(start, code.indexOf(';', end));
  if (/align(?:ed|as)/i.test(whole)) return 'unknown';
  const [head, tail] = [code.slice(start, code.indexOf('{', start)), code.slice(end, start + whole.length)];
  if (PACKED.test(head) || PACKED.exec(tail.trimStart())?.index === 0) return 'packed';
  const pragma = file
    .directivesIn({ start: 0, end: start })
    .findLast((each) => /^#\s*pragma\s+pack/.test(file.codeOf(each)));
  if (!pragma || /\(\s*(?:pop)?\s*\)/.test(file.codeOf(pragma)))
    return /PACKED/.test(whole) ? 'unknown' : 'natural';
  const isCertain = armsAround(file, pragma.start).every((arm) => arm.start <= start && start < arm.end);
  return isCertain && /[(,]\s*1\s*\)/.test(file.codeOf(pragma)) ? 'packed' : 'unknown';
}

/** Pointers and `long` rank between 4 and 8 bytes, being either. */
function alignmentRank(declared: CType, types: Types, depth: number): number | undefined {
  const type = types.resolve(declared);
  if (type.kind === 'array') return alignmentRank(type.of, types, depth);
  if (type.kind === 'pointer') return 6;
  if (type.kind === 'integer') return type.name === 'enum' ? undefined : (type.bytes ?? 6);
  const members = type.kind === 'record' && depth < MAX_DEPTH ? types.members(type) : undefined;
  const definition = members?.[0]?.node.ancestor('field_declaration_list')?.parent;
  if (!members || !definition) return undefined;
  const layout = layoutOf(definition.file, definition);
  if (layout !== 'natural') return layout === 'packed' ? 1 : undefined;
  const ranks = members.map((member) => alignmentRank(member.type, types, depth + 1));
  return ranks.every((rank) => rank !== undefined) ? Math.max(...ranks) : undefined;
}
