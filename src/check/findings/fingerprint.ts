import { countUpTo, type SourceText, type Span } from '../../c/text.js';

/** The name of a function or type whose definition starts in the first column. */
const DEFINITION = /^(?:[A-Za-z_][\w \t*]{0,200}[ \t*])?(\w{1,200})[ \t]*[({]/gm;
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
  readonly #definitionStarts: number[] = [];
  readonly #definitionNames: string[] = [];

  constructor(private readonly source: SourceText) {
    for (const match of source.text.matchAll(DEFINITION)) {
      this.#definitionStarts.push(match.index);
      this.#definitionNames.push(match[1] ?? '');
    }
  }

  /** Call it in the order of the file. */
  next(rule: string, span: Span): string {
    const definition = this.#definitionNames[countUpTo(this.#definitionStarts, span.start - 1) - 1];
    const before = this.source.text.slice(Math.max(0, span.start - ASSIGNMENT_REACH), span.start);
    const variable = before.trimEnd().endsWith('=') ? ASSIGNED_TO.exec(before)?.[1] : undefined;
    const code = this.source.slice(span).replace(/[^!-~]+/g, '');
    const key = [rule, definition, variable, code].join('\n');
    const occurrence = this.#seen.get(key) ?? 0;
    this.#seen.set(key, occurrence + 1);
    // Not imported: that would load all of node:crypto at each start, findings or none.
    const hash = process.getBuiltinModule('node:crypto').createHash('sha256');
    return hash.update(`${key}\n${occurrence}`).digest('hex').slice(0, 16);
  }
}
