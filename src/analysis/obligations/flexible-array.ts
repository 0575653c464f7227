/** What turning a `[0]` or `[1]` member into a flexible array relies on. */
import { code } from '../../c/quoting.js';
import { isUapi } from '../../kernel/folders.js';
import { refusedInitialisers } from '../structs/initialisers.js';
import { measurementsOf } from '../structs/member-uses.js';
import { describeRecord, holdersOf } from '../structs/placement.js';
import type { StructUsage } from '../structs/struct-usage.js';
import { describeUse, distinctUses, listUses, type Place, type StructUse } from '../structs/struct-use.js';
import { brokenAs, confirmThat, SHOWN, type Obligation } from './obligation.js';

/** The member is last, and follows another, whatever the macros and includes among the members hold. */
export function staysLastAndNotAlone({ member }: StructUsage): Obligation {
  return () => {
    const { record } = member;
    const { file } = record;
    const outermost = holdersOf(member).at(-1)?.record ?? record;
    if (file.directivesIn({ start: member.end, end: outermost.end }).some(({ name }) => name === 'include'))
      return brokenAs('the file that is included after it may add members');
    const earlier = record.members.slice(0, member.index);
    const isShown = earlier.some(
      ({ name, declaration }) => name !== '' || /^(?:_*struct|union|DECLARE_)/.test(file.codeOf(declaration)),
    );
    return isShown || record.keyword === 'union' || earlier.every(({ isPadding }) => isPadding)
      ? SHOWN
      : confirmThat(`the macros before ${code(member.name)} declare a member in every configuration`);
  };
}

/** Nothing takes the size of the array or initialises it, neither of which would compile any more. */
export function arrayNeedsNoSize(usage: StructUsage): Obligation {
  return ({ file }) => {
    const uses = distinctUses([...measurementsOf(usage), ...refusedInitialisers(usage)]);
    const breaking = uses.filter(({ kind }) => kind === 'measured' || kind === 'initialised');
    if (breaking.length > 0) {
      return brokenAs(
        `a flexible array has no size, and only a static variable can initialise one: first change ${listUses(breaking, file)}`,
      );
    }
    return uses.length > 0
      ? confirmThat(`the size of this ${code(usage.member.name)} is not taken in ${listUses(uses, file)}`)
      : SHOWN;
  };
}

/** The struct is only ever reached through pointers, by code that was read. */
export function isNeverHeldByValue(usage: StructUsage): Obligation {
  return ({ file }) => {
    const { member } = usage;
    const [name, record] = [code(member.name), describeRecord(member.record)];
    if (isUapi(file)) {
      return confirmThat(
        `no user-space program embeds ${record} in another struct or takes the size of ${name}, as it might no longer compile`,
      );
    }
    const [stored] = [
      ...usage.usesOfKind('embedded', 'array'),
      ...usage.usesOfKind('embedded-last', 'object'),
    ];
    if (stored) {
      return confirmThat(
        `${name} is unused, or has room after it, where the struct is held by value, as in ${describeUse(stored, file)}`,
      );
    }
    if (file.macroAt(member.start) || !file.path.endsWith('.c'))
      return confirmThat(
        `no code elsewhere takes the size of ${name} or embeds ${record} before another member`,
      );
    const [opaque] = usage.usesOfKind('opaque');
    if (opaque) return confirmThat(`${describeUse(opaque, file)} neither measures nor initialises ${name}`);
    return [member, ...holdersOf(member)].some((each) => each.record.keyword === 'group')
      ? confirmThat(`no copy of the whole \`struct_group()\` is meant to include ${name}`)
      : SHOWN;
  };
}

/** Every user of the struct was found, and all that depends on its size is among the `adjusted` uses. */
export function structMayShrink(usage: StructUsage, adjusted: readonly Place[]): Obligation {
  return ({ file }) => {
    const { member, users } = usage;
    const dependent = [...usage.uses, ...measurementsOf(usage).filter(({ kind }) => kind === 'opaque')];
    const keyOf = ({ file, start }: Place): string => `${start} ${file.path}`;
    const keys = new Set(adjusted.map(keyOf));
    const isAdjusted = (use: StructUse): boolean => use.kind === 'sized' && keys.has(keyOf(use));
    const left = distinctUses(
      dependent.filter((use) => !/^(?:unseen|embedded-last)$/.test(use.kind) && !isAdjusted(use)),
    );
    const gap = file.macroAt(member.start) ? 'the struct is defined by a macro' : users.gap;
    if (left.length > 0) {
      const unseen = gap === undefined ? '' : `, and perhaps in other files (${gap})`;
      return brokenAs(
        `the struct shrinks, and that has to be allowed for by hand at ${listUses(left, file)}${unseen}`,
      );
    }
    if (gap !== undefined)
      return brokenAs(
        `${gap}: check every \`sizeof\`, pointer step, variable and embedding of the struct in other files`,
      );
    const unseen = distinctUses(usage.usesOfKind('unseen'));
    return unseen.length > 0
      ? confirmThat(`no macro takes the size of the struct in ${listUses(unseen, file)}`)
      : SHOWN;
  };
}
