/** Where a piece of code ends up once macros are expanded. */
import { functionItems } from '../../c/definitions.js';
import { chainStart, passingOf, withParentheses, type Passing } from '../../c/enclosing-code.js';
import {
  bracketedList,
  contains,
  isMemberName,
  occurrences,
  skipSpace,
  tokenBefore,
  wordsIn,
} from '../../c/lexical.js';
import { once, remembered } from '../../c/once.js';
import type { Macro, SourceFile } from '../../c/source-file.js';
import { macrosIn, symbolsOf } from '../../c/symbols.js';
import type { Span } from '../../c/text.js';
import { typesOf, type Types } from '../../c/type-resolver.js';
import { isName, looksLikeConstant } from '../../c/vocabulary.js';
import { placesOf } from '../../c/word-index.js';
import type { FileContext } from '../context.js';
import type { Place } from './struct-use.js';
import type { UserFiles } from './user-files.js';

export interface ExpandedPlace extends Place {
  /** The use of the macro in whose body this stands, where it came in as an argument. */
  readonly call?: ExpandedPlace | undefined;
  /** Its position among the arguments that `...` stands for. */
  readonly shift?: number | undefined;
  /** Where its last name stood after `.` or `->`. */
  readonly asMember?: Place | undefined;
  /** How many macros it went through. */
  readonly steps?: number | undefined;
}

export interface Argument extends Passing {
  /**
   * `function`: it takes the value and no more. `builtin`: an operator or a macro of the kernel that may take a
   * size. `unseen`: it has no definition in reach, and is named like a function. `opaque`: like a macro.
   */
  readonly kind: 'function' | 'builtin' | 'unseen' | 'opaque';
}

/** A place that is neither an argument of a readable macro nor the whole of a macro's body. */
export interface Destination extends ExpandedPlace {
  /** The call of which it is a whole argument. */
  readonly argument: Argument | undefined;
}

const MAX_STEPS = 8;
/** For one piece of code. Macros that each use their argument many times would take exponential time. */
const MAX_PLACES = 1000;

const BUILTIN =
  /^(?:sizeof|_*typeof_*|_Generic|__builtin_(?:\w*object_size|choose_expr)|__(?:member|struct)_size|ARRAY_SIZE|strscpy(?:_pad)?|strtomem(?:_pad)?|memtostr(?:_pad)?|struct_size(?:_t)?|memset_(?:after|startat)|sizeof_field|FIELD_SIZEOF|offsetofend|typeof_member|KMEM_CACHE\w*|kv?[mz]alloc_(?:objs?|flex)|_*(?:get|put)_user|(?:get|put)_unaligned)$/;

/** The kernel's and libc's, whether functions or macros. They need at most an address, an offset or one element. */
const LIKE_A_FUNCTION =
  /^(?:offsetof|container_of\w*|flex_array_size|\w*list_\w*entry\w*|\w*list_(?:add|del)\w*|rb_entry\w*|mem(?:cpy|set|move|cmp|chr|dup_user|zero_explicit|cpy_(?:to|from)io)|str[a-z]+|k(?:mem|str)n?dup|_*copy_(?:to|from)_user|k?v?free\w*|(?:f|v?s[cn]*|seq_)?printf|printk|print_hex_dump\w*|(?:pr|dev|netdev)_[a-z_]+|IS_ERR\w*|PTR_ERR\w*|(?:WARN|BUG)(?:_ON\w*)?|(?:un)?likely|_*alignof_*|_Alignof|__builtin_offsetof|_*(?:test|set|clear|test_and_\w+)_bit|io(?:read|write)\d+\w*|(?:read|write)[bwlq]|skb_put_data|dma_(?:map_single|free_coherent)|sg_(?:init_one|set_buf)|get_unaligned_[bl]e\d+|put_unaligned_[bl]e\d+)$/;

/** They yield their argument, or check its type and no more. */
const PASSES_THROUGH =
  /^(?:READ_ONCE|WRITE_ONCE|rcu_(?:dereference|access_pointer|assign_pointer)\w*|RCU_INIT_POINTER|no_free_ptr|(?:cmp)?xchg)$/;

export class Expansions {
  readonly #macros = new Map<string, Macro[]>();
  readonly #spellings = new Map<string, Place[]>();
  readonly #outerMacros = new Map<string, string[]>();
  readonly #callees = new Map<string, Macro[] | Argument['kind']>();

  constructor(
    private readonly context: FileContext,
    readonly users: UserFiles,
  ) {}

  typesIn(file: SourceFile): Types {
    return typesOf(file === this.context.file ? this.context : { file, repository: this.users.repository });
  }

  /** Wherever the name is written, or may be pasted together. */
  spellingsOf(name: string): Place[] {
    return remembered(this.#spellings, name, () =>
      this.users.files.flatMap((file) => [
        ...placesOf(file, name)
          .filter((start) => !file.macroAt(start)?.parameters?.includes(name))
          .map((start) => ({ file, start, end: start + name.length })),
        ...pastesIn(file).filter(({ pattern }) => pattern.test(name)),
      ]),
    );
  }

  /** Where a local variable is named: in its function, and in the macros that this may use. */
  spellingsOfLocal(name: string, file: SourceFile, scope: Span): Place[] {
    const inMacros = remembered(this.#spellings, `#${name}`, () =>
      this.spellingsOf(name).filter((place) => place.file.macroAt(place.start)),
    );
    const words = new Set(inMacros.length > 0 ? wordsIn(file.codeOf(scope)) : []);
    const isUsed = (macro: string): boolean => this.macrosLeadingTo(macro).some((outer) => words.has(outer));
    return [
      ...occurrences(file.code, name, scope).map((start) => ({ file, start, end: start + name.length })),
      ...inMacros.filter((place) => isUsed(place.file.macroAt(place.start)?.name ?? '')),
    ];
  }

  /** The macro, and those that use it. */
  private macrosLeadingTo(inner: string): string[] {
    return remembered(this.#outerMacros, inner, () => {
      const names = new Set([inner]);
      for (const name of names)
        for (const { file, start } of this.spellingsOf(name)) {
          const around = file.codeOf({ start, end: start + name.length }) === name && file.macroAt(start);
          if (around) names.add(around.name);
        }
      return [...names];
    });
  }

  /** The definitions in the struct's own files. */
  macros(name: string): Macro[] {
    const { files } = this.users;
    return remembered(this.#macros, name, () => macrosIn(files, name));
  }

  destinationsOf(from: ExpandedPlace): Destination[] {
    const budget = { places: MAX_PLACES };
    const found = this.follow(from, budget);
    return budget.places >= 0 ? found : [lost(widened(from))];
  }

  private follow(from: ExpandedPlace, budget: { places: number }): Destination[] {
    if (budget.places-- <= 0) return [];
    const place = widened(from);
    const { file, call, asMember, shift = 0, steps = 0 } = place;
    const passing = this.underRealName(passingOf(file.code, place));
    if (steps > MAX_STEPS) return [lost(place, passing)];
    const onward = (next: ExpandedPlace): Destination[] =>
      this.follow({ ...next, asMember, steps: steps + 1 }, budget);

    const macro = file.macroAt(place.start);
    if (macro && place.start < macro.body.start && place.end <= macro.body.start) return [];
    if (macro && contains(place, macro.body)) return (call ? [call] : this.usesOf(macro)).flatMap(onward);
    if (!passing) return [{ ...place, argument: undefined }];

    const index = passing.index + shift;
    const whole = { file, start: passing.start, end: passing.end, call };
    const callee = this.callee(file, passing);
    if (callee === 'function' && PASSES_THROUGH.test(passing.callee) && index === 0) return onward(whole);
    if (typeof callee === 'string') return [{ ...place, argument: { ...passing, index, kind: callee } }];
    return callee.flatMap((each) =>
      parameterPlaces(each, index).flatMap((at) => onward({ ...at, call: whole })),
    );
  }

  usesOf(macro: Macro): Place[] {
    return this.spellingsOf(macro.name).flatMap(({ file, start, end }) => {
      const directive = file.directiveAt(start);
      const around = file.macroAt(start);
      if (directive && (!around || around.name === macro.name)) return [];
      const open = skipSpace(file.code, end);
      const list = macro.parameters && file.code[open] === '(' ? bracketedList(file.code, open) : undefined;
      const isNamedOnly =
        macro.parameters && !list && /^(?:struct|union|[.>])$/.test(tokenBefore(file.code, start));
      return isNamedOnly ? [] : [{ file, start, end: list?.end ?? end }];
    });
  }

  /** `#define count ARRAY_SIZE` */
  private underRealName(passing: Passing | undefined): Passing | undefined {
    const bodies = this.macros(passing?.callee ?? '').map(({ file, body }) => file.codeOf(body));
    const callee = bodies.find((body) => BUILTIN.test(body));
    return passing && callee ? { ...passing, callee } : passing;
  }

  private callee(file: SourceFile, { callee, start }: Passing): Macro[] | Argument['kind'] {
    if (file.macroAt(start)?.parameters?.includes(callee)) return 'opaque';
    if (isMemberName(file.code, start) && this.macros(callee).length === 0) return 'function';
    return this.meaningOf(callee, 0);
  }

  private meaningOf(name: string, steps: number): Macro[] | Argument['kind'] {
    if (BUILTIN.test(name)) return 'builtin';
    if (PASSES_THROUGH.test(name)) return 'function';
    return remembered(this.#callees, name, () => {
      const own = this.macros(name).filter(({ file }) => !/^(?:tools\/)?include\/linux\//.test(file.path));
      if (own.length === 0 && LIKE_A_FUNCTION.test(name)) return 'function';
      const find = (file: SourceFile): (Macro | 'function')[] => [
        ...symbolsOf(file).macros(name),
        ...functionItems(file, name).flatMap(({ start, bodyStart }) =>
          new RegExp(`[\\w*]\\s*\\b${name}\\s*\\(`).test(file.code.slice(start, bodyStart))
            ? ('function' as const)
            : [],
        ),
      ];
      const near = own.length > 0 ? own : this.users.files.flatMap(find);
      const found = near.length > 0 ? near : typesOf(this.context).headers.nearest(name, find);
      const macros = found.filter((each) => each !== 'function');
      if (found.length === 0) return looksLikeConstant(name) ? 'opaque' : 'unseen';
      if (macros.length === 0) return 'function';
      if (macros.every(({ parameters }) => parameters)) return macros;
      // `#define other_name name`
      const targets = macros.map(({ file, body, parameters }) => (parameters ? '' : file.codeOf(body)));
      if (!targets.every((target) => /^\w+$/.test(target) && isName(target)) || steps > MAX_STEPS)
        return 'opaque';
      const meanings = targets.map((target) =>
        target === name ? 'function' : this.meaningOf(target, steps + 1),
      );
      const [first = 'opaque'] = meanings;
      return first !== 'builtin' && meanings.every((meaning) => meaning === first) ? first : 'opaque';
    });
  }
}

/** A name is taken with the `a->b.` before it, and any expression with its parentheses. */
function widened(from: ExpandedPlace): ExpandedPlace {
  const { code } = from.file;
  const span = withParentheses(code, { start: chainStart(code, from.start), end: from.end });
  return { ...from, ...span, asMember: from.asMember ?? (isMemberName(code, from.start) ? from : undefined) };
}

/** Where code could not be followed any further. */
function lost(place: ExpandedPlace, passing?: Passing): Destination {
  const span = { start: place.start, end: place.end };
  return {
    ...place,
    argument: { ...(passing ?? { ...span, callee: '', args: [span], index: 0 }), kind: 'opaque' },
  };
}

/** The code that a reader of the source sees: the outermost use of a macro, or else `span`. */
export function asWritten(place: ExpandedPlace, { start, end }: Span = place): Place {
  return place.call ? asWritten(place.call) : { file: place.file, start, end };
}

function parameterPlaces({ file, body, parameters = [] }: Macro, index: number): ExpandedPlace[] {
  const isUnnamed = index >= parameters.length && file.codeOf(body).includes('__VA_ARGS__');
  const position = isUnnamed ? parameters.length : Math.min(index, parameters.length - 1);
  const name = parameters[position] ?? '__VA_ARGS__';
  return occurrences(file.code, name, body).flatMap((at) => {
    const lead = /,\s*(##\s*)$/.exec(file.code.slice(Math.max(body.start, at - 200), at))?.[1] ?? '';
    const end = at + name.length;
    // Quoted or pasted, it is no longer the same thing.
    if (
      tokenBefore(file.code, at - lead.length) === '#' ||
      file.code.startsWith('##', skipSpace(file.code, end))
    )
      return [];
    return [{ file, start: at - lead.length, end, shift: index - position }];
  });
}

const pastesIn = once((file: SourceFile) =>
  Array.from(file.text.includes('##') ? file.code.matchAll(/\b\w+(?:\s*##\s*\w+)+/g) : [], (match) => {
    const parameters = file.macroAt(match.index)?.parameters ?? [];
    const parts = match[0].split(/\s*##\s*/).map((part) => (parameters.includes(part) ? '\\w*' : part));
    const pattern = new RegExp(`^${parts.join('').replace(/(?:\\w\*)+/g, '\\w*')}$`);
    return { file, start: match.index, end: match.index + match[0].length, pattern };
  }),
);
