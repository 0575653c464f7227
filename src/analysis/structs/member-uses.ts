/** What the code does with the array itself. */
import { afterBrackets } from '../../c/enclosing-code.js';
import { contains, skipSpace } from '../../c/lexical.js';
import { once, remembered } from '../../c/once.js';
import type { Node } from '../../c/source-file.js';
import { typesOf } from '../../c/type-resolver.js';
import type { FileContext } from '../context.js';
import { refusedInitialisers } from './initialisers.js';
import { macroFinder, measures, type Answer, type MacroFinder } from './measuring-macros.js';
import { accessesOf, type Access } from './member-accesses.js';
import type { Member } from './records.js';
import type { Use } from './struct-use.js';
import type { Mentions } from './type-mentions.js';

const COPIES = /^(?:mem(?:cpy|move|set)|str[sln]?cpy|copy_(?:to|from)_user)$/;

/** The uses that would, or might, no longer compile with a flexible array. */
export function obstaclesToFlexible(context: FileContext, member: Member, mentions: Mentions): Use[] {
  const findMacros = macroFinder(context, mentions.sight);
  const known = new Set(accessesThrough(member, mentions));
  const answers = [...known].map((access) => [access, measuring(access, findMacros)] as const);
  // A safe fix must also account for owners whose declaration the search by spelling did not meet.
  const others = measuredIn(context, member.name, findMacros)
    .filter(({ access }) => !known.has(access))
    .map(({ access, declared }) => [access, isDeclarationOf(member, declared)] as const);
  const measured = [...answers, ...others].flatMap(([{ file, passing }, answer]): Use[] => {
    if (!passing || answer === 'no') return [];
    return [{ kind: answer === 'yes' ? 'measured' : 'opaque', file, start: passing.start, end: passing.end }];
  });
  return [...measured, ...refusedInitialisers(member, mentions)];
}

/** Whether some code goes past the first element, or hands the array to a copy of unknown length. */
export function isUsedAsMany(member: Member, mentions: Mentions): boolean {
  return accessesThrough(member, mentions).some(({ file, end, passing, isBare }) => {
    const next = skipSpace(file.code, end);
    if (isBare) return false;
    if (file.code[next] === '[')
      return !/^\[\s*0\s*\]$/.test(file.code.slice(next, afterBrackets(file.code, next)));
    if (!passing) return file.code[next] === '+';
    const length = passing.args.at(-1);
    return (
      COPIES.test(passing.callee) && length !== undefined && !/^(?:1$|sizeof\b)/.test(file.codeOf(length))
    );
  });
}

function accessesThrough(member: Member, mentions: Mentions): Access[] {
  return mentions.sight.files.flatMap((file) => [...accessesOf(file, member.name).through(mentions)]);
}

function measuring({ passing, isBare }: Access, findMacros: MacroFinder): Answer {
  return passing ? measures(isBare ? 'member' : 'array', passing, findMacros) : 'no';
}

interface Measurement {
  readonly access: Access;
  /** The member's declaration, where the owner's type is known. */
  readonly declared: Node | undefined;
}

const measurements = once<FileContext, Map<string, Measurement[]>>(() => new Map());

function measuredIn(context: FileContext, name: string, findMacros: MacroFinder): Measurement[] {
  return remembered(measurements(context), name, () =>
    accessesOf(context.file, name)
      .passed.filter((access) => measuring(access, findMacros) === 'yes')
      .map((access) => {
        const node = context.file.parseExpression(access);
        return { access, declared: node && typesOf(context).declarationOf(node)?.node };
      }),
  );
}

function isDeclarationOf(member: Member, declared: Node | undefined): Answer {
  if (!declared) return 'unknown';
  return declared.file === member.record.file && contains(declared, member) ? 'yes' : 'no';
}
