/** Initialisers that reach the array, which a flexible one would not accept. */
import { codeJustBefore, openerBefore } from '../../c/enclosing-code.js';
import { contains, wordsIn } from '../../c/lexical.js';
import type { SourceFile } from '../../c/source-file.js';
import type { Span } from '../../c/text.js';
import { accessesOf } from './member-accesses.js';
import { allowsFlexibleArray } from './placement.js';
import type { Member } from './records.js';
import type { Use } from './struct-use.js';
import type { Initialiser, Mentions } from './type-mentions.js';

/** `.name = …`, also within the braces of one element. */
const DESIGNATED = /^(?:\[[^\]]*\]\s*=\s*)?(?:\{\s*)?\./;

export function refusedInitialisers(member: Member, mentions: Mentions): Use[] {
  if (mentions.storage.length === 0) return [];
  const allowed = mentions.initialisers.filter((initialiser) => mayFillArray(member, initialiser));
  const designated = mentions.sight.files.flatMap((file) => {
    const isStoredHere = mentions.storage.some((use) => use.file === file);
    return accessesOf(file, member.name)
      .designators.filter((span) =>
        isStoredHere ? !initialisesAnother(file, span, mentions) : initialisesHolder(file, span, mentions),
      )
      .filter((span) => !allowed.some(({ use, braces }) => use.file === file && contains(braces, span)))
      .map((span) => ({ ...span, file }));
  });
  const positional = mentions.initialisers
    .filter((initialiser) => !mayFillArray(member, initialiser) && mayReachByPosition(member, initialiser))
    .map(({ use }) => use);
  return [...designated, ...positional].map((place) => ({ ...place, kind: 'initialised' }));
}

/** GNU C lets a static variable fill its own flexible array, but not one that is nested any deeper. */
function mayFillArray(member: Member, { use, isStatic }: Initialiser): boolean {
  return isStatic && use.kind === 'object' && !member.record.holder && allowsFlexibleArray(member);
}

/** `struct other x = { .data = … }` */
function initialisesAnother(file: SourceFile, designator: Span, { typeNames }: Mentions): boolean {
  const tag = /\bstruct\s+(\w+)[\w\s]*=\s*$/.exec(
    codeJustBefore(file.code, openerBefore(file.code, designator.start)),
  )?.[1];
  return tag !== undefined && !typeNames.has(tag) && wordsIn(file.codeOf(designator)).length === 1;
}

/** `.holder.data = …`, or `.holder = { .data = … }`. */
function initialisesHolder(file: SourceFile, designator: Span, mentions: Mentions): boolean {
  const brace = openerBefore(file.code, designator.start);
  const outer = /\.[^,{}]*$/.exec(codeJustBefore(file.code, brace))?.[0] ?? '';
  const holders = wordsIn(`${outer} ${file.codeOf(designator)}`).slice(0, -1);
  return mentions.handles.some(({ name }) => holders.includes(name));
}

function mayReachByPosition({ record, index }: Member, { use, elements }: Initialiser): boolean {
  const values = elements.map((element) => use.file.codeOf(element));
  if (values.every((value) => DESIGNATED.test(value))) return false;
  if (record.keyword === 'union') return true;
  const isDirect = !record.holder && use.kind === 'object' && !values.some((value) => DESIGNATED.test(value));
  return isDirect ? values.length > index : values.join() !== '0' || index === 0;
}
