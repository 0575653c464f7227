import { brokenAs, SHOWN, type Obligation } from '../../analysis/obligations/obligation.js';
import { literalText } from '../../analysis/strings/literals.js';
import { code, listed } from '../../c/quoting.js';
import type { Splice } from '../../c/text.js';
import { typesOf } from '../../c/type-resolver.js';
import { buildAt, IN_BACKPORT } from '../../kernel/build.js';
import { deprecatedLink } from '../../kernel/links.js';
import type { Report, Rule, RuleContext } from '../rule.js';
import { isCodeAddress } from './code-address.js';
import { pointerConversions, type PointerConversion } from './format-strings.js';
import { isDebugOutput, isOwnLog, isPrinted } from './outputs.js';

type Kind = 'raw' | 'code' | 'data';

interface Group {
  readonly kind: Kind;
  readonly conversions: [PointerConversion, ...PointerConversion[]];
}

const MAX_NAMED_ARGUMENTS = 3;

export const formatPointer: Rule = {
  id: 'format-pointer',
  severity: 'warning',
  summary: 'A plain %p in a printk-style format, which prints only a hash',
  link: deprecatedLink('p-format-specifier'),
  kernelOnly: true,
  modernForm: /%p[SsBK]/,
  check(context) {
    const { file } = context;
    const formats = pointerConversions(file, (span) => context.mayBeTouched(span));
    if (formats.length === 0) return [];

    return formats
      .map((all) => all.filter((one) => context.mayBeTouched(one) && !mayGoOn(context, one)))
      .flatMap((conversions) => groupsOf(context, conversions))
      .map((group) => reportOn(context, group));
  },
};

/** In `"%p" SUFFIX`, the macro may hold the letter of an extension. */
function mayGoOn(context: RuleContext, { continuedBy }: PointerConversion): boolean {
  if (!continuedBy) return false;
  return !/^[^A-Za-z\d]/.test(literalText(context.file, continuedBy, typesOf(context)) ?? '');
}

function groupsOf(context: RuleContext, conversions: readonly PointerConversion[]): Group[] {
  const groups = new Map<string, Group>();
  for (const conversion of conversions) {
    const { isRaw, argument, start } = conversion;
    const kind = isRaw ? 'raw' : argument && isCodeAddress(context, argument) ? 'code' : 'data';
    const key = `${kind} ${context.file.lineOf(start)}`;
    const group = groups.get(key);
    if (group) group.conversions.push(conversion);
    else groups.set(key, { kind, conversions: [conversion] });
  }
  return [...groups.values()];
}

function reportOn(context: RuleContext, { kind, conversions }: Group): Report {
  const { file } = context;
  const span = { start: conversions[0].start, end: (conversions.at(-1) ?? conversions[0]).end };
  const names = conversions.flatMap(({ argument }) => (argument ? [code(file.oneLine(argument))] : []));
  const isNamed = names.length === conversions.length && names.length <= MAX_NAMED_ARGUMENTS;
  const what = isNamed ? listed(names, 'and') : conversions.length > 1 ? 'these pointers' : 'the pointer';
  const notice = isDebugOutput(context, conversions[0].callee, span.start)
    ? 'This is debug output, where a hash does no harm and still tells objects apart.'
    : buildAt(context, span.start).isBackport && IN_BACKPORT;
  switch (kind) {
    case 'raw':
      return {
        ...span,
        notice: true,
        message: `\`%px\` prints the real value of ${what}, which gives away the kernel's layout. Keep it only with a comment that says why, and where only privileged users can read it.`,
      };
    case 'data':
      return {
        ...span,
        notice: notice || (isHouseStyle(context, conversions[0].callee) && OWN_LOG),
        message: `\`%p\` prints only a hash of ${what}, which locates nothing, and the kernel asks for no new uses. Leave it out, or print something that identifies the object, such as a name or an index.`,
      };
    case 'code':
      return {
        ...span,
        notice,
        message: `\`%p\` prints only a hash of ${what}, which locates nothing. For an address in code, use \`%pS\`, which prints the name of the function.`,
        fix: {
          relies: [hasRoomForName(context, conversions[0].callee)],
          splices: conversions.flatMap((conversion) => toSymbol(file.text, conversion)),
          caveat:
            'Confirm that nothing parses this output, and that its readers may see symbol names, or the bare address where there is no symbol.',
        },
      };
  }
}

const OWN_LOG =
  "It goes to the driver's own log, whose contents are its own affair; name `format-pointer` in the configuration to enforce it.";

function isHouseStyle(context: RuleContext, callee: string): boolean {
  return !context.isKernelTree() && !context.settings.isNamed(formatPointer.id) && isOwnLog(context, callee);
}

function hasRoomForName(context: RuleContext, callee: string): Obligation {
  return () =>
    isPrinted(context, callee)
      ? SHOWN
      : brokenAs(`a name is longer than an address, and ${code(`${callee}()`)} may have no room for it`);
}

/** A `0x` before the conversion goes too, since a name follows now. */
function toSymbol(text: string, { start, end }: PointerConversion): Splice[] {
  const extension = { start: end - 1, end, text: 'pS' };
  const hasPrefix = /(?:^|[^%\\\d])0x$/.test(text.slice(start - 3, start));
  return hasPrefix ? [{ start: start - 2, end: start, text: '' }, extension] : [extension];
}
