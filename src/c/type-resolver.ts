import { calleeOf } from './calls.js';
import { decay, describedType, membersIn, type Declaration } from './declarations.js';
import { withoutParentheses } from './expressions.js';
import { Headers } from './headers.js';
import { bracketedList, squeeze, tokenAfter, tokenBefore } from './lexical.js';
import { oncePerPair, remembered } from './once.js';
import type { RepoReader } from './reader.js';
import { localDeclarations } from './scopes.js';
import type { Macro, Node, SourceFile } from './source-file.js';
import { symbolsOf } from './symbols.js';
import { builtinInteger, UNKNOWN, type CType, type RecordType } from './types.js';
import { placesOf } from './word-index.js';

const MAX_TYPEDEF_CHAIN = 16;

const typesIn = oncePerPair(
  (file: SourceFile, repository: RepoReader) => new Types(new Headers(file, repository)),
);

/** The types as one file sees them. Pass a rule's context. */
export function typesOf({ file, repository }: { file: SourceFile; repository: RepoReader }): Types {
  return typesIn(file, repository);
}

/**
 * Answers from declarations alone. What is not declared in sight, or is declared in ways that differ (as in
 * two `#if` arms), is unknown. Any method may read headers, and so throw `FilesNeeded`.
 */
export class Types {
  readonly #globals = new Map<string, Declaration[]>();
  readonly #macros = new Map<string, Macro[]>();
  readonly #records = new Map<string, Node[]>();
  #depth = 0;

  constructor(readonly headers: Headers) {}

  /** The type of an expression, resolved at its top: what it points to may still be a typedef name. */
  of(expression: Node): CType {
    return this.resolve(this.unresolvedTypeOf(withoutParentheses(expression)));
  }

  resolve(type: CType): CType {
    if (type.kind !== 'named') return type;
    if (this.#depth > MAX_TYPEDEF_CHAIN) return UNKNOWN;
    this.#depth++;
    try {
      const { node } = type;
      if (node.text.includes('(')) return this.typeofOperand(node);
      const declaration = this.lookUp(node.text, node);
      return declaration?.kind === 'typedef' ? this.resolve(declaration.type) : UNKNOWN;
    } finally {
      this.#depth--;
    }
  }

  /** What a pointer points to, or an array's element. */
  pointee(type: CType): CType {
    const pointer = decay(this.resolve(type));
    return pointer.kind === 'pointer' ? this.resolve(pointer.to) : UNKNOWN;
  }

  /** The type that a `sizeof_expression` measures. */
  measuredBy(sizeof: Node): CType {
    const descriptor = sizeof.child('type');
    if (descriptor) return this.resolve(describedType(descriptor));
    const value = sizeof.child('value');
    return value ? this.typeOrTypeOf(withoutParentheses(value)) : UNKNOWN;
  }

  /** The declaration that a name or a member access refers to. */
  declarationOf(expression: Node): Declaration | undefined {
    const node = withoutParentheses(expression);
    if (node.type === 'identifier') return this.lookUp(node.text, node);
    const [object, name] = node.type === 'field_expression' ? node.children : [];
    if (!object || !name) return undefined;
    const record = node.operator === '->' ? this.pointee(this.of(object)) : this.of(object);
    return record.kind === 'record' ? this.member(record, name.text) : undefined;
  }

  /** A variable, function, typedef or enumerator, as seen from `use`. */
  lookUp(name: string, use: Node): Declaration | undefined {
    const locals = this.locals(name, use);
    if (locals.length > 0) return agreed(locals);
    // Within a macro, a free name means whatever it means where the macro is used.
    const isInMacro = use.file.macroAt(use.start) !== undefined;
    if (isInMacro && this.isMacroParameter(name, use)) return undefined;
    const global = agreed(this.globals(name));
    return isInMacro && global?.kind === 'global' && global.type.kind !== 'function' ? undefined : global;
  }

  /** Looks in the function around `use`, also where `use` was parsed by itself. */
  locals(name: string, use: Node): Declaration[] {
    const { file } = use;
    if (use.ancestor('function_definition')) return localDeclarations(name, use);
    const macro = file.macroAt(use.start);
    const item = file.itemAt(use.start);
    if (item?.kind !== 'function' && !macro?.parameters) return [];
    // Parsing the function is the cost, and most names are not declared in it.
    const mayBeDeclared = placesOf(file, name, {
      start: (macro ?? item ?? use).start,
      end: use.start,
    }).some(
      (at) =>
        /^[\w*,{)]/.test(tokenBefore(file.code, at)) &&
        /^[\w=;,)[}]/.test(tokenAfter(file.code, at + name.length)),
    );
    const inFunction = mayBeDeclared ? file.nodeCovering(use) : undefined;
    return inFunction ? localDeclarations(name, inFunction) : [];
  }

  isMacroParameter(name: string, use: Node): boolean {
    return use.file.macroAt(use.start)?.parameters?.includes(name) ?? false;
  }

  /** Every top-level declaration of the name at the nearest level of includes that has one, or a macro for it. */
  globals(name: string): Declaration[] {
    const find = (file: SourceFile): readonly (Declaration | Macro)[] => [
      ...symbolsOf(file).declarations(name),
      ...symbolsOf(file).macros(name),
    ];
    return remembered(this.#globals, name, () =>
      this.headers.nearest(name, find).filter((one) => 'kind' in one),
    );
  }

  /** Every definition of the macro at the nearest level of includes that has one. */
  macros(name: string): Macro[] {
    return this.search(this.#macros, name, (file) => symbolsOf(file).macros(name));
  }

  /** The members in order, those of all `#if` arms side by side. */
  members(record: RecordType): Declaration[] | undefined {
    const [first, ...others] = this.definitionsOf(record);
    if (!first || others.some((other) => squeeze(other.text) !== squeeze(first.text))) return undefined;
    return membersIn(first);
  }

  /** Also finds a member of a struct or union without a name. Rival definitions must agree on it. */
  member(record: RecordType, name: string): Declaration | undefined {
    // Code that names a member is not built with an empty stand-in for the struct.
    const found = this.definitionsOf(record)
      .filter((definition) => membersIn(definition).length > 0)
      .map((definition) => membersCalled(definition, name));
    return found.some((members) => members.length === 0) ? undefined : agreed(found.flat());
  }

  /** Whether two types are shown to be the same. */
  isSame(one: CType, other: CType): boolean {
    if (one.kind === 'named' && other.kind === 'named' && /^\w+$/.test(one.node.text)) {
      if (one.node.text === other.node.text) return true;
    }
    const [a, b] = [this.resolve(one), this.resolve(other)];
    if (a.kind === 'integer' && b.kind === 'integer') return a.name === b.name && a.name !== 'enum';
    if (a.kind === 'pointer' && b.kind === 'pointer') return this.isSame(a.to, b.to);
    if (a.kind === 'record') return recordKey(a) === recordKey(b);
    if (a.kind === 'array' && b.kind === 'array') {
      return squeeze(a.length?.text ?? '') === squeeze(b.length?.text ?? '') && this.isSame(a.of, b.of);
    }
    return a.kind === 'void' && b.kind === 'void';
  }

  private definitionsOf({ node, tag }: RecordType): Node[] {
    if (node.child('body') && (tag === undefined || node.ancestor('function_definition'))) return [node];
    if (tag === undefined) return [];
    // A struct that is defined within one function is unknown to the others.
    const isVisible = (definition: Node): boolean => {
      const item = definition.file.itemAt(definition.start);
      return (
        item?.kind !== 'function' || (definition.file === node.file && item === node.file.itemAt(node.start))
      );
    };
    return this.search(this.#records, tag, (file) => symbolsOf(file).records(tag)).filter(isVisible);
  }

  private unresolvedTypeOf(node: Node): CType {
    const [first, second] = node.children;
    switch (node.type) {
      case 'identifier':
      case 'field_expression': {
        const declaration = this.declarationOf(node);
        if (declaration?.kind !== 'parameter')
          return declaration?.kind === 'typedef' ? UNKNOWN : (declaration?.type ?? UNKNOWN);
        return decay(this.resolve(declaration.type));
      }
      case 'pointer_expression':
        if (!first) return UNKNOWN;
        return node.operator === '&' ? { kind: 'pointer', to: this.of(first) } : this.pointee(this.of(first));
      case 'subscript_expression':
        return first ? this.pointee(this.of(first)) : UNKNOWN;
      case 'cast_expression':
        return first ? describedType(first) : UNKNOWN;
      case 'assignment_expression':
      case 'update_expression':
        return first ? decay(this.of(first)) : UNKNOWN;
      case 'binary_expression': {
        const left = first && second && ['+', '-'].includes(node.operator) ? decay(this.of(first)) : UNKNOWN;
        return left.kind === 'pointer' && second && decay(this.of(second)).kind !== 'pointer'
          ? left
          : UNKNOWN;
      }
      case 'call_expression': {
        if (/^strn?len$/.test(calleeOf(node))) return builtinInteger('size_t') ?? UNKNOWN;
        const callee = first ? this.pointee(this.of(first)) : UNKNOWN;
        return callee.kind === 'function' ? callee.returns : UNKNOWN;
      }
      case 'sizeof_expression':
        return builtinInteger('size_t') ?? UNKNOWN;
      default:
        return UNKNOWN;
    }
  }

  /** A lone name in `sizeof()` or `typeof()` can be a variable or a type. */
  private typeOrTypeOf(node: Node): CType {
    if (node.type !== 'identifier') return this.of(node);
    const builtin = builtinInteger(node.text);
    if (builtin) return builtin;
    const declaration = this.lookUp(node.text, node);
    return declaration?.kind === 'typedef' ? this.resolve(declaration.type) : this.of(node);
  }

  private typeofOperand({ file, start, text }: Node): CType {
    const span = /^_*typeof/.test(text)
      ? bracketedList(file.code, start + text.indexOf('('))?.elements[0]
      : undefined;
    const expression = span && file.parseExpression(span);
    if (expression) return this.typeOrTypeOf(expression);
    const descriptor = span && file.parseTypeName(span);
    return descriptor ? this.resolve(describedType(descriptor)) : UNKNOWN;
  }

  private search<T>(cache: Map<string, T[]>, name: string, find: (file: SourceFile) => readonly T[]): T[] {
    return remembered(cache, name, () => this.headers.nearest(name, find));
  }
}

/** Equal for the same struct or union, and undefined for any other type. */
export function recordKey(type: CType): string | undefined {
  return type.kind === 'record' ? (type.tag ?? `${type.node.file.path}:${type.node.start}`) : undefined;
}

function membersCalled(definition: Node, name: string): Declaration[] {
  return membersIn(definition).flatMap((member) => {
    if (member.name === name) return [member];
    return member.name === '' && member.type.kind === 'record' ? membersCalled(member.type.node, name) : [];
  });
}

/** The one meaning of several declarations. `extern char a[];` yields to the definition that has the length. */
function agreed(declarations: readonly Declaration[]): Declaration | undefined {
  const complete = declarations.filter(
    ({ type, kind }) => kind !== 'global' || type.kind !== 'array' || type.length,
  );
  const [first, ...others] = complete.length > 0 ? complete : declarations;
  if (!first) return undefined;
  const isAlike = (other: Declaration): boolean =>
    other.kind === first.kind && spell(other.type) === spell(first.type);
  return others.every(isAlike) ? first : { ...first, type: UNKNOWN };
}

function spell(type: CType): string {
  switch (type.kind) {
    case 'pointer':
      return `*${spell(type.to)}`;
    case 'array':
      return `[${squeeze(type.length?.text ?? '')}]${spell(type.of)}`;
    case 'function':
      return `()${spell(type.returns)}`;
    case 'record':
    case 'named':
      return squeeze(type.node.text);
    default:
      return type.kind === 'integer' ? type.name : type.kind;
  }
}
