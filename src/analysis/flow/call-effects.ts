import { functionItems } from '../../c/definitions.js';
import { captures, squeeze } from '../../c/lexical.js';
import { once } from '../../c/once.js';
import type { Macro, SourceFile } from '../../c/source-file.js';
import { symbolsOf } from '../../c/symbols.js';
import { typesOf } from '../../c/type-resolver.js';
import { INCLUDED, variantOf, variantsOfBlock } from '../../c/variants.js';
import { looksLikeConstant } from '../../c/vocabulary.js';
import { buildAt } from '../../kernel/build.js';
import { ALWAYS_RETURNS, NEVER_RETURNS, NEVER_RETURNS_IN_USER_SPACE } from '../../kernel/no-return.js';
import type { FileContext } from '../context.js';
import { Arrival, followFlow, RUNS_ON, type Effect } from './control-flow.js';
import { outline, type Simple, type Statement } from './outline.js';

const STOPS: Effect = { ...RUNS_ON, after: Arrival.Never };
const ANNOUNCES: Effect = { ...RUNS_ON, after: Arrival.Announced };
const CASE_LABEL: Effect = { ...ANNOUNCES, startsWithCase: true, hasCase: true };

const MAX_DEFINITION_DEPTH = 16;

/** `fallthrough`, a project's own macro for it, or the attribute in any syntax; without white space. */
const ANNOTATION =
  /^(?:\w*fall_?thr(?:ough|u)_*(?:\(\))?|(?:__attribute(?:__)?\(\(|\[\[(?:\w+::)?)_*fallthrough_*(?:\)\)|\]\]));?$/i;

const FAILED_ASSERTION = /^(?:BUG_ON\((?:1|true|!"")\)|assert\((?:0|false|!"")(?:&&"")?\));?$/;

/** All there is to go by where the definition is out of reach. */
const NAMED_AS_A_JUMP = /(?:^|_)(?:RETURN|GOTO|THROW|FATAL|PANIC|DIE|UNREACHABLE)(?:_|$)/;
const NAMED_AS_AN_EXIT = /(?:^|_)(?:die|fatal|usage|exit|FAIL|ASSERT)(?:_|$)/;

const NORETURN = /\b_*no_?return_*\b/i;

/** What calls and macros do to the flow, learnt from their definitions. */
export class Effects {
  readonly #byName = new Map<string, Effect>();
  #depth = 0;

  /** Without headers every call is taken to return, which is enough to clear nearly every case. */
  constructor(
    private readonly context: FileContext,
    private readonly reach: 'file' | 'headers',
  ) {}

  /** `parameters` are those of the macro that holds the statement. */
  of(statement: Statement, parameters: readonly string[] = []): Effect {
    if (statement.kind === 'simple') return this.ofSimple(statement, parameters);
    if (statement.kind !== 'label') return RUNS_ON;
    const { name, hasArguments } = statement;
    const mayBeMacro = hasArguments || looksLikeConstant(name) || /case/i.test(name);
    if (!mayBeMacro || gotoTargets(this.context.file).has(name)) return RUNS_ON;
    const effect = this.ofName(name);
    if (effect.hasCase) return effect;
    return hasArguments || this.reach === 'file' ? CASE_LABEL : RUNS_ON;
  }

  private ofSimple({ code, name }: Simple, parameters: readonly string[]): Effect {
    if (code.startsWith(INCLUDED)) return ANNOUNCES;
    if (/fall_?thr|^(?:BUG_ON|assert)\b/i.test(code)) {
      if (ANNOTATION.test(squeeze(code))) return ANNOUNCES;
      if (FAILED_ASSERTION.test(squeeze(code))) return STOPS;
    }
    if (name === undefined) return RUNS_ON;
    // Statements that are handed to a macro may stand anywhere in it, so nothing can be claimed.
    if (parameters.includes(name) && !code.includes('(')) return ANNOUNCES;
    const effect = this.ofName(name);
    const isGivenJump = effect.after === Arrival.Running && /\b(?:return|goto|break|continue)\b/.test(code);
    return isGivenJump ? { ...effect, after: Arrival.Announced } : effect;
  }

  private ofName(name: string): Effect {
    let effect = this.#byName.get(name);
    if (effect || this.#depth > MAX_DEFINITION_DEPTH) return effect ?? RUNS_ON;
    // A definition may mention its own name.
    this.#byName.set(name, RUNS_ON);
    this.#depth++;
    effect = this.learn(name);
    this.#depth--;
    this.#byName.set(name, effect);
    return effect;
  }

  private learn(name: string): Effect {
    const { file } = this.context;
    if (NEVER_RETURNS.has(name)) return STOPS;
    if (ALWAYS_RETURNS.test(name)) return RUNS_ON;
    if (this.reach === 'file') return this.ofMacros(name, file) ?? RUNS_ON;

    const found = typesOf(this.context).headers.nearest(name, (header) => {
      const effects = [this.ofMacros(name, header), this.ofFunction(name, header)];
      return effects.filter((effect) => effect !== undefined);
    });
    // A prototype without `__noreturn`, or a stub, does not make the real thing return.
    if (found.length > 0) return found.find(({ after }) => after !== Arrival.Running) ?? found[0] ?? RUNS_ON;
    const isExit =
      (NEVER_RETURNS_IN_USER_SPACE.test(name) || NAMED_AS_AN_EXIT.test(name)) &&
      buildAt(this.context, 0).kind !== 'kernel';
    return isExit || NAMED_AS_A_JUMP.test(name) ? ANNOUNCES : RUNS_ON;
  }

  /** Of rival definitions, the one that gets furthest. */
  private ofMacros(name: string, file: SourceFile): Effect | undefined {
    return symbolsOf(file)
      .macros(name)
      .map((macro) => this.ofMacro(macro))
      .sort((one, other) => other.after - one.after)[0];
  }

  private ofMacro({ file, body, parameters = [] }: Macro): Effect {
    return followFlow(outline(variantOf(file, body)), Arrival.Running, (statement) =>
      statement.kind === 'simple' && parameters.includes(statement.name ?? '') ? RUNS_ON : this.of(statement),
    );
  }

  private ofFunction(name: string, file: SourceFile): Effect | undefined {
    const items = functionItems(file, name);
    if (items.some(({ start, bodyStart }) => NORETURN.test(file.code.slice(start, bodyStart)))) return STOPS;
    const bodies = items.filter(({ kind }) => kind === 'function');
    // In a header, a body that stops is as a rule a stub for an option that is off.
    if (file !== this.context.file) return items.length > 0 ? RUNS_ON : undefined;
    if (bodies.length === 0) return undefined;
    return bodies.every(({ bodyStart }) => this.bodyStops(bodyStart)) ? STOPS : RUNS_ON;
  }

  private bodyStops(start: number): boolean {
    const variants = variantsOfBlock(this.context.file, start);
    const flows = variants.map((variant) =>
      followFlow(outline(variant), Arrival.Running, (one) => this.of(one)),
    );
    return flows.length > 0 && flows.every(({ after, returns }) => after === Arrival.Never && !returns);
  }
}

const gotoTargets = once((file: SourceFile) => captures(file.code, /\bgoto\s+(\w+)/g));
