/** The places where a file names a member. Many structs call their array `data`, so each name is read once. */
import { chainStart, operandStart, passingOf, type Passing } from '../../c/enclosing-code.js';
import { isMemberName, skipSpace, skipSpaceBack, tokenAfter, tokenBefore, wordsIn } from '../../c/lexical.js';
import { oncePerName } from '../../c/once.js';
import type { SourceFile } from '../../c/source-file.js';
import { countUpTo, type Span } from '../../c/text.js';
import { placesOf } from '../../c/word-index.js';
import type { Mentions } from './type-mentions.js';

/** An expression that ends in the member's name, or the bare name as `sizeof_field()` takes it. */
export interface Access extends Span {
  readonly file: SourceFile;
  readonly isBare: boolean;
  /** The call of which it is a whole argument. */
  readonly passing: Passing | undefined;
}

/** The owner of a member of a macro's parameter. */
const ANY_OWNER = '';

export const accessesOf = oncePerName((file: SourceFile, name) => new Accesses(file, name));

export class Accesses {
  /** Those that are a whole argument, bare names apart. */
  readonly passed: Access[] = [];
  /** `.name = { … }` in an initialiser. */
  readonly designators: Span[] = [];
  readonly #byOwner = new Map<string, { readonly ends: number[]; readonly accesses: Access[] }>();

  constructor(
    private readonly file: SourceFile,
    name: string,
  ) {
    for (const start of placesOf(file, name)) this.read(start, start + name.length);
  }

  /** Those that follow, or are passed with, a name that leads to the struct. */
  through({ typeNames, handles }: Mentions): Set<Access> {
    const everywhere = [
      ANY_OWNER,
      ...typeNames,
      ...handles.flatMap(({ name, scope }) => (scope ? [] : name)),
    ];
    const local = handles.flatMap(({ name, file, scope }) => {
      const owned = this.#byOwner.get(name);
      if (!scope || !owned || file !== this.file) return [];
      return owned.accesses.slice(countUpTo(owned.ends, scope.start), countUpTo(owned.ends, scope.end));
    });
    const global = [...new Set(everywhere)].flatMap((name) => this.#byOwner.get(name)?.accesses ?? []);
    return new Set([...global, ...local]);
  }

  private read(nameStart: number, end: number): void {
    const { file } = this;
    const { code } = file;
    const span = { start: chainStart(code, nameStart), end };
    const passing = passingOf(code, span);
    if (passing && passing.index > 0 && !/->|[([]/.test(file.codeOf(span))) {
      this.add({ ...span, file, passing, isBare: true }, wordsIn(code.slice(passing.start, span.start)));
    }
    if (!isMemberName(code, nameStart)) return;
    if (isDesignator(code, span)) {
      this.designators.push(span);
      return;
    }
    const access = { ...span, file, passing, isBare: false };
    if (passing) this.passed.push(access);
    const operator = skipSpaceBack(code, nameStart);
    const ownerEnd = operator - (code[operator - 1] === '.' ? 1 : 2);
    const owners = wordsIn(code.slice(operandStart(code, ownerEnd), ownerEnd).replace(/\[[^\]]*\]/g, ''));
    const parameters = file.macroAt(nameStart)?.parameters ?? [];
    this.add(access, owners.some((owner) => parameters.includes(owner)) ? [ANY_OWNER] : owners);
  }

  private add(access: Access, owners: readonly string[]): void {
    for (const owner of owners) {
      const owned = this.#byOwner.get(owner) ?? { ends: [], accesses: [] };
      owned.ends.push(access.end);
      owned.accesses.push(access);
      this.#byOwner.set(owner, owned);
    }
  }
}

function isDesignator(code: string, { start, end }: Span): boolean {
  if (code[skipSpace(code, start)] !== '.' || !'{,'.includes(tokenBefore(code, start))) return false;
  const next = skipSpace(code, end);
  return code[next] === '[' || (code[next] === '=' && /^[{"]/.test(tokenAfter(code, next + 1)));
}
