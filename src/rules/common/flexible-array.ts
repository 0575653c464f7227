/** Writing a member as a flexible array. */
import { allowsFlexibleArray } from '../../analysis/structs/placement.js';
import type { Member } from '../../analysis/structs/records.js';
import { skipSpaceBack, trimSpan, wordsIn } from '../../c/lexical.js';
import type { SourceFile } from '../../c/source-file.js';
import type { Span, Splice } from '../../c/text.js';
import { typesOf } from '../../c/type-resolver.js';
import { isName, isQualifier } from '../../c/vocabulary.js';
import { buildAt } from '../../kernel/build.js';
import { isUapi } from '../../kernel/folders.js';
import type { RuleContext } from '../rule.js';

export interface FlexibleForm {
  /** What to do, as an order without a full stop. */
  readonly advice: string;
  /** Undefined where it cannot be written here. */
  readonly splices: Splice[] | undefined;
  readonly remedies?: readonly string[];
}

/** After the macro an attribute goes to the struct that it expands to, where only these mean the same. */
const TRANSFERABLE_ATTRIBUTES =
  /^(?:__aligned\s*\(.*\)|__attribute__\s*\(\(\s*_*aligned\b[^,]*\)|_+cacheline_aligned\w*)?$/s;

export function flexibleForm(context: RuleContext, member: Member): FlexibleForm {
  const { file } = context;
  if (allowsFlexibleArray(member)) {
    const splices = member.lengths
      .slice(0, 1)
      .map((length) => ({ ...length, text: commentsOnly(file, length) }));
    return { advice: `declare it as \`${member.name}[]\``, splices };
  }

  const macro = isUapi(file) ? '__DECLARE_FLEX_ARRAY' : 'DECLARE_FLEX_ARRAY';
  const limit = `C allows no \`[]\` ${member.record.keyword === 'union' ? 'in a union' : 'alone in a struct'}`;
  const build = buildAt(context, member.start);
  if (!build.has(macro)) {
    const lack = build.kind === 'kernel' ? ` and the target kernel lacks \`${macro}()\`` : '';
    const advice = `as ${limit}${lack}, make it the last member of a struct that has another`;
    return { advice, splices: undefined, remedies: [macro] };
  }
  const isDefined = !isUapi(file) || includesMacro(context, macro);
  const advice = `as ${limit}, declare it with \`${macro}()\`${isDefined ? '' : ' from `<linux/stddef.h>`'}`;
  return { advice, splices: isDefined ? wrapped(member, macro) : undefined };
}

/** The type of one element, as it is written before the name. */
export function elementType(member: Member): string {
  const written = member.record.file.code.slice(member.declaration.start, member.start);
  return written
    .replace(/^_*DECLARE_FLEX_ARRAY\s*\((.*),/s, '$1')
    .trim()
    .replace(/\s+/g, ' ');
}

/** Of two names that are no keywords, one may be a macro that declares more members. */
export function isPlainType(type: string): boolean {
  return (
    /^\w[\w\s*]*$/.test(type) &&
    wordsIn(type).filter((word) => isName(word) && !isQualifier(word)).length <= 1
  );
}

function wrapped(member: Member, macro: string): Splice[] | undefined {
  const { declaration } = member;
  const { file } = member.record;
  const type = elementType(member);
  const attributes = file.codeOf(trimSpan(file.code, { start: member.end, end: declaration.end }));
  const replaced = { start: declaration.start, end: member.end };
  const isPlain = isPlainType(type) && !member.sharesDeclaration && member.lengths.length === 1;
  if (
    !isPlain ||
    !TRANSFERABLE_ATTRIBUTES.test(attributes) ||
    file.directivesIn(replaced).some(({ start }) => start > replaced.start)
  ) {
    return undefined;
  }
  if (file.commentsIn(replaced).length === 0)
    return [{ ...replaced, text: `${macro}(${type}, ${member.name})` }];
  const typeEnd = skipSpaceBack(file.code, member.start);
  const brackets = { start: member.start + member.name.length, end: member.end };
  return [
    {
      start: declaration.start,
      end: typeEnd,
      text: `${macro}(${file.text.slice(declaration.start, typeEnd)},`,
    },
    { ...brackets, text: `${commentsOnly(file, brackets)})` },
  ];
}

function commentsOnly(file: SourceFile, span: Span): string {
  return file
    .commentsIn(span)
    .map(
      (comment) =>
        file.slice(comment).replaceAll('\r\n', '\n') + (file.text[comment.start + 1] === '/' ? '\n' : ''),
    )
    .join('');
}

/** User space compiles such a header by itself, so it must bring the macro in. */
function includesMacro(context: RuleContext, macro: string): boolean {
  const isDirect = /#\s*include\s*<linux\/(?:types|stddef)\.h>/.test(context.file.code);
  return isDirect || typesOf(context).macros(macro).length > 0;
}
