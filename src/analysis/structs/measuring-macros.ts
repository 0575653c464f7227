/** What a call does with an argument, where the callee may be a macro. */
import { callAround, passingOf, withParentheses, type Passing } from '../../c/enclosing-code.js';
import { occurrences, skipSpace, tokenBefore } from '../../c/lexical.js';
import type { Macro } from '../../c/source-file.js';
import { symbolsOf } from '../../c/symbols.js';
import { typesOf } from '../../c/type-resolver.js';
import { looksLikeConstant } from '../../c/vocabulary.js';
import type { FileContext } from '../context.js';
import { HEADER_DEPTH, type Sight } from './files-that-use.js';

export type Answer = 'yes' | 'no' | 'unknown';

/** `array`: the argument's own size. `pointee`: that of what it points to. `member`: that of the member it names. */
export type Measured = 'array' | 'pointee' | 'member';

const MAX_NESTED_MACROS = 3;

const MEASURES: Readonly<Record<Measured, RegExp>> = {
  array: /^(?:sizeof|_*typeof_*|ARRAY_SIZE|strtomem(?:_pad)?|memtostr(?:_pad)?)$/,
  pointee: /^(?:struct_size|memset_(?:after|startat))$/,
  member: /^(?:sizeof_field|FIELD_SIZEOF|offsetofend|memset_after|typeof_member|KMEM_CACHE_USERCOPY)$/,
};

/** They need at most an address, an offset or the size of one element. */
const HARMLESS =
  /^(?:offsetof|container_of\w*|(?:struct|flex_array)_size(?:_t)?|\w+alloc_flex|\w*list_\w*entry\w*|rb_entry\w*|mem(?:cpy|set|move|cmp|set_startat)|str[a-z]+(?:_pad)?|copy_(?:to|from)_user|kv?free\w*|s?n?printf|printk|(?:pr|dev|netdev)_[a-z]+|IS_ERR\w*|PTR_ERR\w*|ERR_CAST|(?:WARN|BUG)_ON\w*|(?:READ|WRITE)_ONCE|(?:un)?likely|_*alignof_*|_Alignof)$/;

export function isHarmless(callee: string): boolean {
  return HARMLESS.test(callee);
}

export type MacroFinder = (name: string) => Macro[];

/** The includes of the other files in sight are not followed: each would cost its own requests. */
export function macroFinder(context: FileContext, { files }: Sight): MacroFinder {
  return (name) => {
    const inSight = files.flatMap((file) => symbolsOf(file).macros(name));
    return inSight.length > 0
      ? inSight
      : typesOf(context).headers.nearest((header) => symbolsOf(header).macros(name), HEADER_DEPTH);
  };
}

export function measures(what: Measured, passing: Passing, findMacros: MacroFinder): Answer {
  const ofCall = ({ callee, index, args }: Passing, depth: number): Answer => {
    if (MEASURES[what].test(callee)) return 'yes';
    if (what === 'array' && /^strscpy(?:_pad)?$/.test(callee) && args.length === 2 && index === 0)
      return 'yes';
    if (callee === 'sizeof' || isHarmless(callee) || depth > MAX_NESTED_MACROS) return 'no';
    const macros = findMacros(callee);
    if (macros.length === 0) return depth === 0 && looksLikeConstant(callee) ? 'unknown' : 'no';
    return macros.some((macro) => inBody(macro, index, depth)) ? 'yes' : 'no';
  };

  const inBody = ({ file: { code }, parameters, body }: Macro, index: number, depth: number): boolean => {
    const parameter = parameters?.[index] ?? '';
    return occurrences(code, parameter, body).some((start) => {
      const span = withParentheses(code, { start, end: start + parameter.length });
      const isDereferenced = tokenBefore(code, span.start) === '*' || code[skipSpace(code, span.end)] === '[';
      const isInSizeof = callAround(code, span.start)?.callee === 'sizeof';
      if (isInSizeof && (isDereferenced ? what === 'pointee' : what === 'member')) return true;
      const inner = passingOf(code, span);
      return inner !== undefined && ofCall(inner, depth + 1) === 'yes';
    });
  };
  return ofCall(passing, 0);
}
