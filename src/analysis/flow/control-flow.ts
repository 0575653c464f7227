import type { Span } from '../../c/text.js';
import { isLabel, type Statement } from './outline.js';

/** How control arrives at a point. Where paths meet, the highest counts. */
export enum Arrival {
  Never,
  /** Straight from a label or from `fallthrough;`, so that a case label may follow. */
  Announced,
  Running,
}

/** What a statement does to the flow, as seen from outside. */
export interface Effect {
  readonly startsWithCase: boolean;
  readonly hasCase: boolean;
  readonly hasDefault: boolean;
  readonly breaks: boolean;
  readonly continues: boolean;
  readonly returns: boolean;
  readonly after: Arrival;
}

export const RUNS_ON: Effect = {
  startsWithCase: false,
  hasCase: false,
  hasDefault: false,
  breaks: false,
  continues: false,
  returns: false,
  after: Arrival.Running,
};

/** The effect of a simple statement or a named label, either of which may be a macro. */
export type EffectOf = (statement: Statement) => Effect;

/** A case label that control can run into. */
export interface Fall {
  /** The case that is left; undefined before the first label. */
  readonly from: Span | undefined;
  /** The statement before the label; undefined where the label opens a block. */
  readonly previous: Statement | undefined;
  readonly label: Statement;
  /** What follows the label does nothing but leave the switch. */
  readonly isHarmless: boolean;
}

/** What `break` and `continue` do at a point, and whether each has been reached. */
interface Targets {
  readonly breakTo: { isReached: boolean };
  readonly continueTo: { isReached: boolean };
  readonly cases: { hasCase: boolean; hasDefault: boolean; falls: Fall[]; current?: Span };
  /** A `break` here ends the switch that the case labels belong to. */
  readonly isInSwitchItself: boolean;
}

/** Follows control through a list of statements, such as the body of a switch, a macro or a function. */
export function followFlow(
  statements: readonly Statement[],
  arrival: Arrival,
  effectOf: EffectOf,
): Effect & { readonly falls: readonly Fall[] } {
  const walker = new Walker(effectOf, finalLists(statements));
  const targets: Targets = {
    breakTo: { isReached: false },
    continueTo: { isReached: false },
    cases: { hasCase: false, hasDefault: false, falls: [] },
    isInSwitchItself: true,
  };
  const after = walker.list(statements, arrival, targets);
  const [first] = statements;
  return {
    ...targets.cases,
    startsWithCase: first !== undefined && walker.startsWithCase(first),
    breaks: targets.breakTo.isReached,
    continues: targets.continueTo.isReached,
    returns: walker.returns,
    after,
  };
}

class Walker {
  returns = false;

  constructor(
    private readonly effectOf: EffectOf,
    private readonly finalLists: readonly (readonly Statement[])[],
  ) {}

  list(statements: readonly Statement[], arrival: Arrival, targets: Targets): Arrival {
    let state = arrival;
    let previous: Statement | undefined;
    for (const [index, statement] of statements.entries()) {
      if (this.startsWithCase(statement)) {
        const { cases } = targets;
        if (state === Arrival.Running) {
          const action = firstAction(statements, index);
          const isHarmless = action
            ? action.kind === 'break' && targets.isInSwitchItself
            : this.finalLists.includes(statements);
          cases.falls.push({ from: cases.current, previous, label: statement, isHarmless });
        }
        cases.current = statement;
        state = Arrival.Announced;
      }
      state = this.statement(statement, state, targets);
      if (statement.kind !== 'empty' && statement.kind !== 'label') previous = statement;
    }
    return state;
  }

  startsWithCase(statement: Statement): boolean {
    const mayBeMacro = statement.kind === 'label' || statement.kind === 'simple';
    return mayBeMacro ? this.effectOf(statement).startsWithCase : statement.kind === 'case';
  }

  private statement(statement: Statement, arrival: Arrival, targets: Targets): Arrival {
    const isReached = arrival !== Arrival.Never;
    const running = isReached ? Arrival.Running : Arrival.Never;
    switch (statement.kind) {
      case 'empty':
        return arrival;
      case 'block':
        return this.list(statement.body, arrival, targets);
      case 'case':
        targets.cases.hasCase = true;
        targets.cases.hasDefault ||= statement.isDefault;
        return Arrival.Announced;
      case 'label':
        targets.cases.hasCase ||= this.effectOf(statement).hasCase;
        targets.cases.hasDefault ||= this.effectOf(statement).hasDefault;
        return highest(arrival, Arrival.Announced);
      case 'break':
        targets.breakTo.isReached ||= isReached;
        return Arrival.Never;
      case 'continue':
        targets.continueTo.isReached ||= isReached;
        return Arrival.Never;
      case 'return':
        this.returns ||= isReached;
        return Arrival.Never;
      case 'goto':
        return Arrival.Never;
      case 'simple':
        return this.simple(this.effectOf(statement), isReached, targets);
      case 'if':
        return this.ifChain(statement, running, targets);
      case 'loop':
        return this.loop(statement, arrival, targets);
      case 'switch':
        return this.innerSwitch(statement.body, isReached, targets);
    }
  }

  private simple(effect: Effect, isReached: boolean, { breakTo, continueTo, cases }: Targets): Arrival {
    if (!isReached && !effect.hasCase) return Arrival.Never;
    breakTo.isReached ||= effect.breaks;
    continueTo.isReached ||= effect.continues;
    cases.hasCase ||= effect.hasCase;
    cases.hasDefault ||= effect.hasDefault;
    this.returns ||= effect.returns;
    return effect.after;
  }

  private ifChain(
    { branches }: Extract<Statement, { kind: 'if' }>,
    running: Arrival,
    targets: Targets,
  ): Arrival {
    let untaken = running;
    let after = Arrival.Never;
    for (const { condition, body } of branches) {
      after = highest(after, this.statement(body, condition === false ? Arrival.Never : untaken, targets));
      if (condition === true) untaken = Arrival.Never;
    }
    return highest(after, untaken);
  }

  private loop(loop: Extract<Statement, { kind: 'loop' }>, arrival: Arrival, { cases }: Targets): Arrival {
    const { body, runsOnce, repeats } = loop;
    const [breakTo, continueTo] = [{ isReached: false }, { isReached: false }];
    const running = arrival === Arrival.Never ? arrival : Arrival.Running;
    const entry = runsOnce ? arrival : repeats === false ? Arrival.Never : running;
    const end = this.statement(body, entry, { breakTo, continueTo, cases, isInSwitchItself: false });
    if (breakTo.isReached) return Arrival.Running;
    const isTested =
      end !== Arrival.Never || continueTo.isReached || (!runsOnce && running === Arrival.Running);
    return isTested && repeats !== true ? Arrival.Running : Arrival.Never;
  }

  /** Its own falls are found when its turn comes. */
  private innerSwitch(body: Statement, isReached: boolean, { continueTo }: Targets): Arrival {
    const breakTo = { isReached: false };
    const cases = { hasCase: false, hasDefault: false, falls: [] };
    const end = this.statement(body, Arrival.Never, { breakTo, continueTo, cases, isInSwitchItself: true });
    if (!isReached) return Arrival.Never;
    if (breakTo.isReached || !cases.hasDefault) return Arrival.Running;
    // A `fallthrough;` at its very end announces a fall in the outer switch.
    const last = body.kind === 'block' ? body.body.at(-1) : undefined;
    return last && isLabel(last) ? Arrival.Running : end;
  }
}

function highest(one: Arrival, other: Arrival): Arrival {
  return one > other ? one : other;
}

/** The lists after whose end nothing else runs. */
function finalLists(statements: readonly Statement[]): (readonly Statement[])[] {
  const last = statements.at(-1);
  return [statements, ...(last?.kind === 'block' ? finalLists(last.body) : [])];
}

function firstAction(statements: readonly Statement[], from: number): Statement | undefined {
  for (let index = from, next = statements[index]; next; next = statements[++index]) {
    const action = next.kind === 'block' ? firstAction(next.body, 0) : next;
    if (action && !isLabel(action) && action.kind !== 'empty') return action;
  }
  return undefined;
}
