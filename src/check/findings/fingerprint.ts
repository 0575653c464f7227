import type { SourceText, Span } from '../../c/text.js';

/** The name of a function or type whose definition starts in the first column. */
const DEFINITION = /^(?:[A-Za-z_][\w \t*]{0,200}[ \t*])?(\w{1,200})[ \t]*[({]/my;
const ASSIGNED_TO = /([\w.>[\]-]+)\s*=\s*$/;
const ASSIGNMENT_REACH = 100;

/**
 * Names each finding of a file by its code rather than its place. Fingerprints are stored in review comments, so
 * what goes into one must not change between releases.
 *
 * The enclosing definition and the assigned variable tell equal constructs apart, so that fixing one does not
 * hand its comment to the next. Only those that are equal in these too are counted, in order.
 */
export class Fingerprints {
  readonly #seen = new Map<string, number>();
  #searchedTo = 0;
  #definition: string | undefined;

  constructor(private readonly source: SourceText) {}

  /** Call it in the order of the file. */
  next(rule: string, span: Span): string {
    const definition = this.definitionBefore(span.start);
    const before = this.source.text.slice(Math.max(0, span.start - ASSIGNMENT_REACH), span.start);
    const variable = before.trimEnd().endsWith('=') ? ASSIGNED_TO.exec(before)?.[1] : undefined;
    const code = this.source.slice(span).replace(/[^!-~]+/g, '');
    const key = [rule, definition, variable, code].join('\n');
    const occurrence = this.#seen.get(key) ?? 0;
    this.#seen.set(key, occurrence + 1);
    // Not imported: that would load all of node:crypto at each start, findings or none.
    return process.getBuiltinModule('node:crypto').hash('sha256', `${key}\n${occurrence}`).slice(0, 16);
  }

  private definitionBefore(offset: number): string | undefined {
    const { text } = this.source;
    for (let at = offset - 1; at >= this.#searchedTo; at--) {
      if (at > 0 && !endsLine(text.charCodeAt(at - 1))) continue;
      DEFINITION.lastIndex = at;
      const name = DEFINITION.exec(text)?.[1];
      if (name === undefined) continue;
      this.#definition = name;
      break;
    }
    this.#searchedTo = offset;
    return this.#definition;
  }
}

/** As for `^` in a pattern. */
function endsLine(char: number): boolean {
  return char === 10 || char === 13 || char === 0x2028 || char === 0x2029;
}
