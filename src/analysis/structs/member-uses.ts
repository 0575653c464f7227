/** What the code does with the array itself. */
import { afterBrackets, codeJustBefore, withParentheses } from '../../c/enclosing-code.js';
import { contains, skipSpace, skipSpaceBack, tokenAfter, wordsIn } from '../../c/lexical.js';
import { once, remembered } from '../../c/once.js';
import { asWritten, type Destination, type Expansions } from './expansions.js';
import { holdersOf } from './placement.js';
import type { StructUsage } from './struct-usage.js';
import type { Place, StructUse } from './struct-use.js';
import { endsInCast } from './value-uses.js';

const COPIES = /^(?:mem(?:cpy|move|set)|str[sln]?cpy|copy_(?:to|from)_user)$/;
const MEASURES_BY_NAME =
  /^(?:sizeof_field|FIELD_SIZEOF|offsetofend|memset_after|typeof_member|KMEM_CACHE_USERCOPY)$/;

interface Access extends Destination {
  /** It is the member's name alone, as `sizeof_field()` takes it. */
  readonly isBare: boolean;
  /** Where the name was written. */
  readonly origin: Place;
}

/**
 * The uses that need the array to have a size, or may. C turns an array into a pointer everywhere but under
 * `sizeof`, `typeof` and `&`, so these and the macros are all there is to ask about.
 */
export function measurementsOf(usage: StructUsage): StructUse[] {
  return accessesOf(usage).flatMap((access): StructUse[] => {
    const kind = effectOf(access);
    if (!kind || (kind !== 'measured' && !isReachedByName(usage, access))) return [];
    const owner = ownerOf(usage, access);
    if (owner === 'other') return [];
    const place = asWritten(access, access.argument);
    return [{ ...place, kind: owner === 'ours' ? kind : 'unseen' }];
  });
}

/** Whether some code goes past the first element, or hands the array to a copy of unknown length. */
export function isUsedAsMany(usage: StructUsage): boolean {
  const goesOn = ({ file, end, argument, isBare }: Access): boolean => {
    const next = skipSpace(file.code, end);
    if (isBare) return false;
    if (file.code[next] === '[')
      return !/^\[\s*0\s*\]$/.test(file.code.slice(next, afterBrackets(file.code, next)));
    if (!argument) return file.code[next] === '+';
    const length = argument.args.at(-1);
    return (
      COPIES.test(argument.callee) && length !== undefined && !/^(?:1$|sizeof\b)/.test(file.codeOf(length))
    );
  };
  return accessesOf(usage).some(
    (access) => goesOn(access) && isReachedByName(usage, access) && ownerOf(usage, access) === 'ours',
  );
}

const accessesByName = once<Expansions, Map<string, Access[]>>(() => new Map());

/** Many structs call their array `data`, so each name is followed once. */
function accessesOf({ expansions, member: { name } }: StructUsage): Access[] {
  return remembered(accessesByName(expansions), name, () =>
    expansions.spellingsOf(name).flatMap((origin) => {
      return expansions.destinationsOf(origin).flatMap((at): Access[] => {
        const isBare = !at.asMember;
        const isPath = at.argument !== undefined && MEASURES_BY_NAME.test(at.argument.callee);
        return isBare && !at.argument
          ? []
          : [{ ...at, origin, isBare: isBare || (isPath && at.argument.index > 0) }];
      });
    }),
  );
}

function effectOf(access: Access): StructUse['kind'] | undefined {
  const { file, argument, isBare } = access;
  const { code } = file;
  if (code[skipSpace(code, access.end)] === '[') return undefined;
  if (!argument) return isBare ? undefined : effectOfAddress(access);
  const { kind, callee, index, args } = argument;
  if (kind === 'function') return undefined;
  if (isBare)
    return MEASURES_BY_NAME.test(callee) ? 'measured' : kind === 'builtin' || index === 0 ? undefined : kind;
  if (kind !== 'builtin') return kind;
  if (callee.startsWith('strscpy')) return args.length === 2 && index === 0 ? 'measured' : undefined;
  return /^(?:struct_size|\w+_flex$|memset_startat|_*(?:get|put)_)/.test(callee) ? undefined : 'measured';
}

/** `&p->array` points to the whole array, and so keeps its size, unless it is at once converted. */
function effectOfAddress({ file: { code }, start, end }: Access): StructUse['kind'] | undefined {
  const before = skipSpaceBack(code, start);
  if (!/(?<!&)&$|__extension__$/.test(codeJustBefore(code, before))) return undefined;
  const address = withParentheses(code, { start: before - 1, end });
  const [left, right] = [
    codeJustBefore(code, skipSpaceBack(code, address.start)),
    tokenAfter(code, address.end),
  ];
  if (right === '[') return 'measured';
  if (endsInCast(left)) return undefined;
  if (/[-+*]$|typeof_*\s*\($/.test(left) || /^[-+]/.test(right)) return 'measured';
  const isHandedOver = /(?:[(,=]|\breturn)$/.test(left) && /^[,;)]/.test(right);
  return isHandedOver && !/\b[A-Z_]+\s*\($|auto\w*\s+\w+\s*=$/.test(left) ? undefined : 'opaque';
}

/** By its type where that can be told, and else by whether it is reached through a name that leads to the struct. */
function ownerOf(usage: StructUsage, access: Access): 'ours' | 'other' | 'unknown' {
  const { member, expansions } = usage;
  const { origin } = access;
  const { file } = origin;
  if (access.isBare) {
    const node = MEASURES_BY_NAME.test(access.argument?.callee ?? '') ? undefined : file.nodeCovering(origin);
    const isVariable = node && expansions.typesIn(file).locals(member.name, node).length > 0;
    return !isVariable && isReachedByName(usage, access) ? 'ours' : 'other';
  }
  const macro = file.macroAt(origin.start);
  if (macro && file !== member.record.file && expansions.usesOf(macro).length === 0) return 'other';

  const chain = macro ? undefined : file.nodeCovering(origin)?.parent;
  const [object] = chain?.type === 'field_expression' ? chain.children : [];
  if (chain && object) {
    const types = expansions.typesIn(file);
    const type = chain.operator === '->' ? types.pointee(types.of(object)) : types.of(object);
    if (type.kind === 'record') {
      const isOurs = [member, ...holdersOf(member)].some(({ record }) =>
        type.tag === undefined
          ? type.node.file.path === record.file.path && type.node.start === record.start
          : type.tag === record.tag,
      );
      return isOurs ? 'ours' : 'other';
    }
  }
  return isReachedByName(usage, access) || usage.usesOfKind('opaque').length > 0 ? 'ours' : 'unknown';
}

function isReachedByName(usage: StructUsage, access: Access): boolean {
  const { typeNames, names } = usage;
  if (access.asMember && usage.isAccess(access.asMember)) return true;
  const written = asWritten(access, access.isBare ? access.argument : access);
  return [written, access].some((place) => {
    const words = wordsIn(place.file.codeOf(place));
    const isInMacro = place.file.directiveAt(place.start) !== undefined;
    const parameters = place === written ? (place.file.macroAt(place.start)?.parameters ?? []) : [];
    return (
      words.some((word) => typeNames.has(word) || parameters.includes(word)) ||
      names.some(
        ({ name, file, scope }) =>
          words.includes(name) && (!scope || isInMacro || (file === place.file && contains(scope, place))),
      )
    );
  });
}
