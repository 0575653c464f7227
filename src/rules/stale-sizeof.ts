import { earlierVersion } from '../analysis/change.js';
import { describeRecord, isOpenEnded, placementOf } from '../analysis/structs/placement.js';
import { arraysOfLength, membersAround, type Member } from '../analysis/structs/records.js';
import { StructUsage } from '../analysis/structs/struct-usage.js';
import { distinctUses, listUses, type Place } from '../analysis/structs/struct-use.js';
import { followVariable } from '../analysis/values/follow-variable.js';
import { termsOf } from '../analysis/values/terms.js';
import { calleeOf } from '../c/calls.js';
import { withoutParentheses } from '../c/expressions.js';
import { code } from '../c/quoting.js';
import type { Splice } from '../c/text.js';
import { placesOf } from '../c/word-index.js';
import { deprecatedLink } from '../kernel/links.js';
import { allocationOf, SizeOfStruct, splicesByFile, sumAround } from './common/size-rewrites.js';
import type { Report, Rule, RuleContext } from './rule.js';

export const staleSizeof: Rule = {
  id: 'stale-sizeof',
  severity: 'warning',
  summary: 'Code that still allows for the element of a `[1]` member which the change made flexible',
  link: deprecatedLink('zero-length-and-one-element-arrays'),
  kernelOnly: false,
  check: (context) => madeFlexible(context).flatMap((member) => judge(context, member)),
};

interface StalePlace {
  readonly use: Place;
  readonly splices?: readonly Splice[] | undefined;
}

/** The members that were `[1]` before the change. In a union, or with a new member beside it, the size may be kept. */
function madeFlexible({ file, change }: RuleContext): Member[] {
  if (!change.deletions.some(({ lines }) => lines.some((line) => /\[\s*(?:0x)?0*1[ul]*\s*\]/i.test(line))))
    return [];
  return arraysOfLength(earlierVersion(file, change).file, 1).flatMap((old) =>
    placesOf(file, old.name).flatMap((at) =>
      membersAround(file, at).filter(
        (member) =>
          member.start === at &&
          isOpenEnded(member) &&
          member.record.keyword === 'struct' &&
          member.record.members.length <= old.record.members.length &&
          describeRecord(member.record) === describeRecord(old.record) &&
          placementOf(member).kind === 'end',
      ),
    ),
  );
}

function judge(context: RuleContext, member: Member): Report[] {
  if (!context.mayBeTouched(member)) return [];
  const usage = new StructUsage(context, member);
  const stale = [...staleSizes(context, usage), ...staleVariables(usage)];
  const { gap } = usage.users;
  const span = { start: member.start, end: member.end };
  const shrunk = `${describeRecord(member.record)} no longer holds an element of ${code(member.name)}`;
  if (stale.length === 0) {
    const notice = `Not all of its users could be checked: ${gap}.`;
    return gap === undefined
      ? []
      : [{ ...span, message: `${shrunk}, so every use of its size changes.`, notice }];
  }
  const places = listUses(
    stale.map(({ use }) => use),
    context.file,
  );
  const rewrites = stale.flatMap(({ use, splices }) => (splices ? [{ use, splices }] : []));
  const fix = {
    ...splicesByFile(context.file, [], rewrites),
    relies: [],
    caveat: `Confirm that these are all the places that relied on the old size, and that ${code(`${member.name}[0]`)} is never touched when the count is 0.`,
  };
  return [
    {
      ...span,
      message:
        `${shrunk}, but ${places} still ${stale.length > 1 ? 'count' : 'counts'} on one, and ${stale.length > 1 ? 'are' : 'is'} now wrong by that much. ` +
        `Allow for every element there${gap === undefined ? '' : `, and check other files too: ${gap}`}.`,
      fix: rewrites.length === stale.length ? fix : undefined,
    },
  ];
}

function staleSizes(context: RuleContext, usage: StructUsage): StalePlace[] {
  const found = distinctUses(usage.usesOfKind('sized')).flatMap((use): StalePlace[] => {
    const size = SizeOfStruct.at(context, usage, use);
    if (!size?.isOfTheStruct) return [];
    // The size may be the whole of a macro, from which others subtract.
    const viaMacro = usage.expansions.destinationsOf(use).filter((at) => at.steps && !at.call);
    const headers = [size.node, ...viaMacro.flatMap((at) => at.file.nodeCovering(at) ?? [])];
    return headers.flatMap((header) => {
      const correction = size.correction(header);
      if (correction) return [{ use: correction.whole, splices: correction.splices }];
      const sum = sumAround(header);
      const terms = termsOf(sum).map(({ node }) => withoutParentheses(node));
      const values = terms.map(
        (term) =>
          followVariable(term, { ...context, file: term.file, repository: usage.users.repository })?.value ??
          term,
      );
      // The element was the room for a string's terminator.
      const isForString =
        size.elementBytes === 1 && terms.length === 2 && values.some((value) => calleeOf(value) === 'strlen');
      const hasCopy = new RegExp(`\\b(?:strcpy|sprintf)\\s*\\([^,]*\\b${usage.member.name}\\s*,`).test(
        sum.ancestor('function_definition')?.text ?? '',
      );
      const isStale =
        (isForString && hasCopy && allocationOf(sum) !== undefined) ||
        values.some((value) => size.isAllButOne(value));
      return isStale ? [{ use: sum }] : [];
    });
  });
  return [...new Map(found.map((one) => [`${one.use.start} ${one.use.file.path}`, one])).values()];
}

/** A variable of the struct's type has no room for any element now. */
function staleVariables({ names, member, initialisers }: StructUsage): StalePlace[] {
  return names.flatMap(({ name, depth, kind, file, scope, end }) => {
    if (
      depth > 0 ||
      kind !== 'variable' ||
      !scope ||
      initialisers.some(({ use, isStatic }) => isStatic && use.end === end)
    )
      return [];
    const access = new RegExp(`(?<![\\w.>&])${name}\\.${member.name}\\s*\\[[^\\]]*\\]`).exec(
      file.codeOf(scope),
    );
    const start = scope.start + (access?.index ?? 0);
    return access && !/sizeof\s*\(?$/.test(file.code.slice(start - 10, start))
      ? [{ use: { file, start, end: start + access[0].length } }]
      : [];
  });
}
