/** Initialisers that may reach the array, which a flexible one would not accept. */
import { bracketedList, tokenAfter, wordsIn } from '../../c/lexical.js';
import type { SourceFile } from '../../c/source-file.js';
import type { Span } from '../../c/text.js';
import { looksLikeConstant } from '../../c/vocabulary.js';
import { allowsFlexibleArray } from './placement.js';
import type { StructUsage } from './struct-usage.js';
import type { StructUse } from './struct-use.js';

const DESIGNATOR = /^((?:\.\s*\w+\s*|\[[^\]]*\]\s*)+)=\s*/;

export function refusedInitialisers(usage: StructUsage): StructUse[] {
  const { member } = usage;
  return usage.initialisers.flatMap(({ use, isStatic, isOuter, value }): StructUse[] => {
    const isDirect = !isOuter && !member.record.holder;
    // GNU C lets a static variable fill its own flexible array, but not one that is nested any deeper.
    if (isStatic && isDirect && use.kind === 'object' && allowsFlexibleArray(member)) return [];
    const harmless = isDirect && member.record.keyword !== 'union' ? member.index : 0;
    return mayReachArray(usage, use.file, value, harmless, use.kind === 'array')
      ? [{ ...use, kind: 'initialised' }]
      : [];
  });
}

/** `harmless` is how many values in a row are known to stop short of the array. */
function mayReachArray(
  usage: StructUsage,
  file: SourceFile,
  value: Span,
  harmless: number,
  isArray = false,
): boolean {
  const { member, holders, expansions } = usage;
  const mayBeList = (start: number): boolean =>
    expansions
      .macros(tokenAfter(file.code, start))
      .some((macro) => /[{,]/.test(macro.file.codeOf(macro.body)));
  if (file.code[value.start] !== '{')
    return mayBeList(value.start) || looksLikeConstant(tokenAfter(file.code, value.start));

  const elements = bracketedList(file.code, value.start)?.elements.filter(({ start, end }) => start < end);
  if (!elements) return true;
  const texts = elements.map((element) => file.codeOf(element).replace(/^(?:\s*#.*)+\s*/, ''));
  if (texts.join() === '0' && member.index > 0) return false;
  return elements.some(({ end }, index) => {
    const text = texts[index] ?? '';
    const [designator = '', path = ''] = DESIGNATOR.exec(text) ?? [];
    const rest = { start: end - text.length + designator.length, end };
    const last = wordsIn(path.replace(/\[[^\]]*\]/g, '')).at(-1);
    if (last !== undefined) {
      const isNamed =
        last === member.name || expansions.macros(last).length > 0 || path.includes(`.${member.name}[`);
      return isNamed || (holders.has(last) && mayReachArray(usage, file, rest, 0));
    }
    if (text === '') return false;
    if (isArray) return file.code[rest.start] !== '{' || mayReachArray(usage, file, rest, harmless);
    return index >= harmless || mayBeList(rest.start) || texts.some((other) => DESIGNATOR.test(other));
  });
}
