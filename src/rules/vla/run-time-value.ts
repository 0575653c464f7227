/** Finds what makes an expression a run-time value. What cannot be resolved is given the benefit of the doubt. */
import { argumentsOf, calleeOf } from '../../c/calls.js';
import { macroValue } from '../../c/constants.js';
import type { Declaration } from '../../c/declarations.js';
import { withoutParentheses } from '../../c/expressions.js';
import { occurrences, tokenAfter, tokenBefore } from '../../c/lexical.js';
import type { Macro } from '../../c/macros.js';
import { localDeclarations } from '../../c/scopes.js';
import { symbolsOf } from '../../c/symbols.js';
import type { Node } from '../../c/syntax.js';
import type { Span } from '../../c/text.js';
import { typesOf } from '../../c/type-resolver.js';
import { looksLikeConstant, looksLikeTypeName } from '../../c/vocabulary.js';
import type { RuleContext } from '../rule.js';

export interface RunTimeValue {
  readonly code: string;
  /** It is declared `const`, which in C does not make a constant. */
  readonly isConst: boolean;
}

/** What each parameter of the macro being followed stands for. */
export type Bindings = ReadonlyMap<string, RunTimeValue | undefined>;

type Meaning = Macro | Declaration;

const MAX_STEPS = 500;
/** A name in capitals is almost always a constant, and is not worth a long search through headers. */
const CONSTANT_SEARCH_DEPTH = 1;

/** Known without the kernel's headers, which an out-of-tree driver does not hold. */
const CONSTANT_NAMES =
  /^(?:PAGE_SIZE|BITS_PER_\w+|NR_CPUS|SZ_\d+[KMG]?|CONFIG_\w+|ETH_ALEN|IFNAMSIZ|(?:PATH|NAME)_MAX)$/;
const RUN_TIME_NAMES = /^(?:nr_(?:cpu|node)_ids|num_(?:possible|online|present|active)_(?:cpus|nodes))$/;
const CONSTANT_CALLS =
  /^(?:ARRAY_SIZE|sizeof_field|FIELD_SIZEOF|offsetofend|IS_ENABLED|_*[Aa]lignof_*|BUILD_BUG_ON_\w+|__must_be_\w+|__is_constexpr|__same_type|__builtin_(?:constant_p|types_compatible_p|choose_expr|object_size))$/;
const ARITHMETIC_CALLS =
  /^(?:(?:min|max|clamp)(?:_t|3)?|MIN|MAX|(?:PAGE_)?ALIGN|round_?(?:up|down)|DIV_ROUND_UP|BIT(?:_ULL)?|BITS_TO_\w+|array3?_size|size_(?:add|mul|sub)|ilog2|order_base_2|round(?:up|down)_pow_of_two|hweight\d+|__builtin_\w+)$/;

const meaningsByContext = new WeakMap<RuleContext, Map<string, Meaning[]>>();

export class RunTimeFinder {
  #stepsLeft = MAX_STEPS;
  readonly #expanding = new Set<string>();

  /** Names are looked up as at `site`, also those that a macro brings in. */
  constructor(
    private readonly context: RuleContext,
    private readonly site: Span,
  ) {}

  in(node: Node | undefined, bindings: Bindings): RunTimeValue | undefined {
    if (!node || this.#stepsLeft-- <= 0) return undefined;
    switch (node.type) {
      case 'identifier':
        return bindings.has(node.text) ? bindings.get(node.text) : this.inName(node);
      case 'call_expression':
        return this.inCall(node, bindings);
      case 'conditional_expression':
        // The compiler drops the arm that a constant condition rules out.
        return (
          this.in(node.child('condition'), bindings) ??
          (this.in(node.child('alternative'), bindings) && this.in(node.child('consequence'), bindings))
        );
      case 'parenthesized_expression':
      case 'cast_expression':
      case 'unary_expression':
      case 'binary_expression':
        return this.inAny(node.children, bindings);
      case 'pointer_expression':
      case 'field_expression':
      case 'subscript_expression':
      case 'update_expression':
      case 'assignment_expression':
        // Old spellings of offsetof() take the address of a member of a null pointer.
        return node.operator === '&' ? undefined : valueOf(node);
      default:
        return undefined;
    }
  }

  private inAny(nodes: readonly Node[], bindings: Bindings): RunTimeValue | undefined {
    for (const node of nodes) {
      const value = this.in(node, bindings);
      if (value) return value;
    }
    return undefined;
  }

  private inName(node: Node): RunTimeValue | undefined {
    const name = node.text;
    if (CONSTANT_NAMES.test(name) || /\W/.test(name) || this.isMacroParameter(name)) return undefined;
    const locals = this.locals(name);
    if (locals.length > 0) return variableAmong(locals, node);
    if (looksLikeTypeName(name)) return undefined;
    if (RUN_TIME_NAMES.test(name)) return valueOf(node);
    return this.inMeanings(node, this.meanings(name), []);
  }

  private inCall(node: Node, bindings: Bindings): RunTimeValue | undefined {
    const name = calleeOf(node);
    const args = argumentsOf(node);
    if (name === '') {
      // `(type)(value)` reads as a call.
      const callee = withoutParentheses(node.child('function') ?? node);
      return callee.type === 'identifier' ? this.inAny(args, bindings) : valueOf(node);
    }
    if (CONSTANT_CALLS.test(name) || this.isMacroParameter(name)) return undefined;
    if (RUN_TIME_NAMES.test(name) || this.locals(name).length > 0) return valueOf(node);
    if (/^(?:struct|flex_array)_size(?:_t)?$/.test(name)) return this.in(args[2], bindings);
    if (/^(?:__builtin_)?offsetof$/.test(name)) {
      return this.inAny(args[1]?.descendants().filter(({ field }) => field === 'index') ?? [], bindings);
    }
    if (/^(?:__builtin_)?strn?len$/.test(name))
      return this.mayBeLiteral(args[0], bindings) ? undefined : valueOf(node);
    if (ARITHMETIC_CALLS.test(name)) return this.inAny(name.endsWith('_t') ? args.slice(1) : args, bindings);

    const passed = args.map((argument) => this.in(argument, bindings));
    const meanings = this.meanings(name);
    if (meanings.length > 0) return this.inMeanings(node, meanings, passed);
    // An unknown macro may only measure its argument, but what is named like a function and given a variable is one.
    return /^[a-z]/.test(name) && !/sizeof|offsetof/.test(name) && passed.some(Boolean)
      ? valueOf(node)
      : undefined;
  }

  /** Where `#if` arms give a name several meanings, all must be run-time values. */
  private inMeanings(
    use: Node,
    meanings: readonly Meaning[],
    passed: readonly (RunTimeValue | undefined)[],
  ): RunTimeValue | undefined {
    const name = calleeOf(use) || use.text;
    const macros = meanings
      .filter((meaning) => 'body' in meaning)
      .filter((macro) => macro.file.codeOf(macro.body) !== name);
    if (macros.length === 0)
      return variableAmong(
        meanings.filter((meaning) => 'kind' in meaning),
        use,
      );
    if (this.#expanding.has(name)) return undefined;
    this.#expanding.add(name);
    const values = macros.map((macro) => {
      if (/^[\d\s()]*$/.test(macro.file.codeOf(macro.body))) return undefined;
      if (!macro.parameters && use.type === 'call_expression') return this.inAlias(macro, use);
      const bindings = new Map(macro.parameters?.map((parameter, index) => [parameter, passed[index]]));
      return this.in(macroValue(macro), bindings);
    });
    this.#expanding.delete(name);
    return values.every(Boolean) ? values[0] : undefined;
  }

  /** `#define old_name new_name`, where that is a function. */
  private inAlias(macro: Macro, call: Node): RunTimeValue | undefined {
    const meanings = this.meanings(macro.file.codeOf(macro.body));
    return meanings.length > 0 && meanings.every((meaning) => 'kind' in meaning)
      ? variableAmong(meanings, call)
      : undefined;
  }

  private mayBeLiteral(string: Node | undefined, bindings: Bindings): boolean {
    if (!string || this.in(string, bindings)) return !string;
    const name = withoutParentheses(string).text;
    const isFreeName = /^[a-z]\w*$/.test(name) && !bindings.has(name) && !this.isMacroParameter(name);
    return !isFreeName || this.meanings(name).length > 0;
  }

  private isMacroParameter(name: string): boolean {
    return this.context.file.macroAt(this.site.start)?.parameters?.includes(name) ?? false;
  }

  private locals(name: string): Declaration[] {
    const { file } = this.context;
    const start = (file.macroAt(this.site.start) ?? file.itemAt(this.site.start))?.start ?? this.site.start;
    const mayBeDeclared = occurrences(file.code, name, { start, end: this.site.start }).some(
      (at) =>
        /^[\w*,{)]/.test(tokenBefore(file.code, at)) &&
        /^[\w=;,)[}]/.test(tokenAfter(file.code, at + name.length)),
    );
    const node = mayBeDeclared ? file.nodeCovering(this.site) : undefined;
    return node ? localDeclarations(name, node) : [];
  }

  private meanings(name: string): Meaning[] {
    const known = meaningsByContext.get(this.context) ?? new Map<string, Meaning[]>();
    meaningsByContext.set(this.context, known);
    let meanings = known.get(name);
    if (!meanings) {
      meanings = typesOf(this.context).headers.nearest(
        (file): Meaning[] => {
          const macros = symbolsOf(file).macros(name);
          const isWorthParsing = !looksLikeConstant(name) || file === this.context.file;
          const isAlias = macros.every((macro) => file.codeOf(macro.body) === name);
          return isAlias && isWorthParsing ? symbolsOf(file).declarations(name) : macros;
        },
        looksLikeConstant(name) ? CONSTANT_SEARCH_DEPTH : undefined,
      );
      known.set(name, meanings);
    }
    return meanings;
  }
}

function variableAmong(declarations: readonly Declaration[], use: Node): RunTimeValue | undefined {
  const [first] = declarations;
  if (!first || declarations.some(({ kind }) => kind === 'enumerator' || kind === 'typedef'))
    return undefined;
  const isConst = first.initializer?.type === 'number_literal' && /\bconst\b/.test(first.node.text);
  return { ...valueOf(use), isConst };
}

function valueOf(node: Node): RunTimeValue {
  return { code: node.file.oneLine(node), isConst: false };
}
