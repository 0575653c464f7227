import { argumentsOf, calleeOf } from './calls.js';
import { literalValue, withoutParentheses } from './expressions.js';
import type { Macro } from './macros.js';
import type { Node } from './syntax.js';
import type { Types } from './type-resolver.js';
import { looksLikeConstant, looksLikeTypeName } from './vocabulary.js';

export type Constness = 'constant' | 'runtime' | 'unknown';

const MAX_MACRO_DEPTH = 12;

/** Constants that come from the architecture, the build or headers that an out-of-tree driver does not hold. */
const WELL_KNOWN_CONSTANTS =
  /^(?:PAGE_(?:SIZE|SHIFT)|BITS_PER_\w+|NR_CPUS|MAX_NUMNODES|HZ|SZ_\d+[KMG]?|CONFIG_\w+|(?:L1|SMP)_CACHE_BYTES|ETH_(?:ALEN|HLEN|GSTRING_LEN)|IFNAMSIZ|(?:PATH|NAME)_MAX|[US]\d+_MAX|U?INT_MAX)$/;
const ALWAYS_CONSTANT_CALLS = /^(?:ARRAY_SIZE|sizeof_field|FIELD_SIZEOF|offsetofend|IS_ENABLED|_*alignof_*)$/;
const CONSTANT_FOR_CONSTANTS =
  /^(?:(?:min|max)(?:_t)?|MIN|MAX|(?:PAGE_)?ALIGN|round_?(?:up|down)|DIV_ROUND_UP|BIT(?:_ULL)?|GENMASK|BITS_TO_\w+|(?:struct|array3?)_size)$/;

/** Whether the compiler knows the value. Macros are followed; a variable is `runtime`, even a `const` one. */
export function constness(expression: Node, types: Types): Constness {
  return new ConstnessJudge(types).of(expression, new Map(), 0);
}

export function isWellKnownConstant(name: string): boolean {
  return WELL_KNOWN_CONSTANTS.test(name);
}

/** The expression that a macro stands for, if it is one. */
export function macroValue({ file, body }: Macro): Node | undefined {
  return body.start < body.end ? file.parseExpression(body) : undefined;
}

/** The value of an integer constant expression, where all definitions of its macros agree. */
export function constantValue(expression: Node, types: Types): number | undefined {
  const values = new Map<string, number | undefined>();

  const ofName = (name: Node): number | undefined => {
    if (types.isMacroParameter(name.text, name) || !/[A-Z]/.test(name.text)) return undefined;
    if (values.has(name.text)) return values.get(name.text);
    values.set(name.text, undefined); // ends a macro that names itself
    const macros = types.macros(name.text);
    const definitions =
      macros.length > 0
        ? macros.map((macro) => (isSelfDelimiting(macro) ? macroValue(macro) : undefined))
        : types
            .globals(name.text)
            .map(({ kind, initializer }) => (kind === 'enumerator' ? initializer : undefined));
    const [first, ...others] = definitions.map((definition) => definition && of(definition));
    values.set(name.text, others.every((other) => other === first) ? first : undefined);
    return values.get(name.text);
  };
  const of = (wrapped: Node): number | undefined => {
    const node = withoutParentheses(wrapped);
    if (node.type === 'identifier') return ofName(node);
    if (node.type !== 'binary_expression') return literalValue(node);
    const [left, right] = node.children.map(of);
    const value =
      left === undefined || right === undefined ? undefined : calculate(left, node.operator, right);
    return Number.isSafeInteger(value) ? value : undefined;
  };
  return of(expression);
}

/** False for `#define N a + 1`, whose meaning changes with the operators around its use. */
function isSelfDelimiting(macro: Macro): boolean {
  const value = macroValue(macro);
  return value?.type !== 'binary_expression' && value?.type !== 'conditional_expression';
}

function calculate(left: number, operator: string, right: number): number | undefined {
  switch (operator) {
    case '+':
      return left + right;
    case '-':
      return left - right;
    case '*':
      return left * right;
    case '/':
      return Math.trunc(left / right);
    case '<<':
      return left * 2 ** right;
    case '>>':
      return Math.floor(left / 2 ** right);
    default:
      return undefined;
  }
}

type Arguments = ReadonlyMap<string, Constness>;

class ConstnessJudge {
  readonly #objectMacros = new Map<string, Constness>();
  /** Macros that each use another twice would take exponential time. */
  #stepsLeft = 2000;

  constructor(private readonly types: Types) {}

  of(node: Node, args: Arguments, depth: number): Constness {
    if (depth > MAX_MACRO_DEPTH || this.#stepsLeft-- <= 0) return 'unknown';
    switch (node.type) {
      case 'number_literal':
      case 'char_literal':
      case 'string_literal':
      case 'sizeof_expression':
      case 'alignof_expression':
      case 'type_descriptor':
      case 'true':
      case 'false':
        return 'constant';
      case 'identifier':
        return args.get(node.text) ?? this.ofName(node, depth);
      case 'call_expression':
        return this.ofCall(node, args, depth);
      case 'parenthesized_expression':
      case 'cast_expression':
      case 'unary_expression':
      case 'binary_expression':
      case 'conditional_expression':
        return this.ofAll(node.children, args, depth);
      case 'field_expression':
      case 'subscript_expression':
      case 'pointer_expression':
      case 'update_expression':
      case 'assignment_expression':
        // Old spellings of offsetof() take the address of a member of a null pointer.
        return node.operator === '&' ? 'unknown' : 'runtime';
      default:
        return 'unknown';
    }
  }

  private ofAll(nodes: readonly Node[], args: Arguments, depth: number): Constness {
    let verdict: Constness = 'constant';
    // A variable settles it without a look at any header, so likely constants go last.
    const isLikelyConstant = (node: Node): number => Number(!/[a-z]/.test(node.text));
    for (const node of nodes.toSorted((one, other) => isLikelyConstant(one) - isLikelyConstant(other))) {
      const own = this.of(node, args, depth);
      if (own === 'runtime') return own;
      if (own === 'unknown') verdict = own;
    }
    return verdict;
  }

  private ofName(node: Node, depth: number): Constness {
    const { types } = this;
    const name = node.text;
    // The dialect makes a name of a type that is passed to a macro.
    if (isWellKnownConstant(name) || looksLikeTypeName(name) || /\W/.test(name)) return 'constant';
    if (types.isMacroParameter(name, node)) return 'unknown';
    const [local] = types.locals(name, node);
    if (local) return local.kind === 'enumerator' ? 'constant' : 'runtime';

    const known = this.#objectMacros.get(name);
    if (known) return known;
    this.#objectMacros.set(name, 'unknown');
    const verdict = looksLikeConstant(name)
      ? (this.ofMacro(name, [], depth) ?? this.ofGlobal(name))
      : (this.ofGlobal(name) ?? this.ofMacro(name, [], depth));
    this.#objectMacros.set(name, verdict ?? 'unknown');
    return verdict ?? 'unknown';
  }

  private ofGlobal(name: string): Constness | undefined {
    const [global] = this.types.globals(name);
    if (!global) return undefined;
    return global.kind === 'global' ? 'runtime' : 'constant';
  }

  private ofMacro(name: string, passed: readonly Constness[], depth: number): Constness | undefined {
    const verdicts = this.types.macros(name).map((macro) => {
      const value = macroValue(macro);
      if (value?.text === name) return this.ofGlobal(name) ?? 'unknown';
      const args = new Map(
        macro.parameters?.map((parameter, index) => [parameter, passed[index] ?? 'unknown']),
      );
      return value ? this.of(value, args, depth + 1) : 'unknown';
    });
    return new Set(verdicts).size > 1 ? 'unknown' : verdicts[0];
  }

  private ofCall(node: Node, args: Arguments, depth: number): Constness {
    const name = calleeOf(node);
    const list = argumentsOf(node);
    if (ALWAYS_CONSTANT_CALLS.test(name)) return 'constant';
    if (name === 'offsetof') {
      const indexes = list[1]?.descendants().filter(({ field }) => field === 'index');
      return this.ofAll(indexes ?? [], args, depth);
    }
    if (CONSTANT_FOR_CONSTANTS.test(name))
      return this.ofAll(name === 'struct_size' ? list.slice(2) : list, args, depth);
    if (/^strn?len$/.test(name)) return list[0]?.type === 'string_literal' ? 'constant' : 'runtime';
    if (name === '') return 'runtime';
    const passed = list.map((argument) => this.of(argument, args, depth));
    return this.ofMacro(name, passed, depth) ?? (this.ofGlobal(name) === 'runtime' ? 'runtime' : 'unknown');
  }
}
