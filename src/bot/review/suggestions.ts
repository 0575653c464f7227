import type { LineRange } from '../../analysis/change.js';
import { SourceText } from '../../c/text.js';
import { decode, type Decoded } from '../../check/files/encoding.js';
import type { Finding, LineEdit } from '../../check/findings/finding.js';
import { mergeFixes, type FixGroup } from '../../check/fixes/apply.js';
import type { FetchedFile } from '../../github/changed-files.js';
import type { Obstacle } from '../wording/review-comment.js';

/** Replaces its range, which lies in one hunk with no deleted row in between, and holds each of its fixes whole. */
export interface Suggestion extends LineEdit {
  readonly fixes: readonly Finding[];
}

/** A suggestion repeats the lines between a fix's edits, and too many would bury the change. */
const MAX_UNCHANGED_LINES = 60;

/** The fixes of one file as suggestions that can be applied together, in any order. */
export class FileSuggestions {
  readonly #decoded: Decoded;
  readonly #source: SourceText;
  readonly #hasMixedLineEnds: boolean;
  readonly #outcomes = new Map<Finding, Suggestion | Obstacle>();

  constructor(
    private readonly file: FetchedFile,
    findings: readonly Finding[],
  ) {
    this.#decoded = decode(file.bytes);
    const { text } = this.#decoded;
    this.#source = new SourceText(file.path, text);
    this.#hasMixedLineEnds = text.includes('\r') && /\r(?!\n)|(?<!\r)\n/.test(text);
    const possible: FixGroup[] = [];
    for (const whole of mergeFixes(file.bytes, findings)) {
      const group = this.#obstacleTo(whole) ? this.#narrowed(whole) : whole;
      const obstacle = this.#obstacleTo(group);
      if (obstacle) for (const finding of group.findings) this.#outcomes.set(finding, obstacle);
      else possible.push(group);
    }
    for (const group of joinInterleaved(possible)) {
      const suggestion = this.#toSuggestion(group);
      for (const finding of group.findings) this.#outcomes.set(finding, suggestion);
    }
  }

  /** Undefined for a finding that has no fix. */
  for(finding: Finding): Suggestion | Obstacle | undefined {
    if (finding.spanningFix) return 'spanning';
    return finding.fix ? (this.#outcomes.get(finding) ?? 'overlap') : undefined;
  }

  #obstacleTo(group: FixGroup): Obstacle | undefined {
    const range = rangeOf(group);
    const changed = group.edits.reduce((sum, { line, endLine }) => sum + endLine - line + 1, 0);
    if (range.endLine - range.line + 1 - changed > MAX_UNCHANGED_LINES) return 'far-apart';
    if (!this.file.hunks.some(({ line, endLine }) => line <= range.line && range.endLine <= endLine)) {
      return 'outside-diff';
    }
    // GitHub takes such a suggestion, and then disables its button.
    if (
      this.file.change.deletions.some(({ afterLine }) => range.line <= afterLine && afterLine < range.endLine)
    ) {
      return 'deleted-row';
    }
    return this.#keepsBytes(this.#toSuggestion(group)) ? undefined : 'bytes';
  }

  /** Without the lines at either end that the fix writes back as they were. A suggestion needs one to stand on. */
  #narrowed({ findings, edits }: FixGroup): FixGroup {
    const trim = (edit: LineEdit, n: number): LineEdit => {
      const old = this.#lines(edit);
      const mayTrim = (count: number): boolean => count < Math.min(old.length - 1, edit.lines.length);
      let [front, back] = [0, 0];
      while (n === 0 && mayTrim(front) && old[front] === edit.lines[front]) front++;
      while (
        n === edits.length - 1 &&
        mayTrim(front + back) &&
        old.at(-1 - back) === edit.lines.at(-1 - back)
      )
        back++;
      const lines = edit.lines.slice(front, edit.lines.length - back);
      return { line: edit.line + front, endLine: edit.endLine - back, lines };
    };
    return { findings, edits: edits.map(trim) };
  }

  /** A comment is UTF-8 text without a byte-order mark, and GitHub evens out the line ends of a file it edits. */
  #keepsBytes({ line, lines }: Suggestion): boolean {
    const { encoding, hasBom } = this.#decoded;
    const unsafe = encoding === 'utf8' ? /[^\t\f -~\u00a0-\uffff]/ : /[^\t\f -~]/;
    return !this.#hasMixedLineEnds && !(hasBom && line === 1) && !lines.some((text) => unsafe.test(text));
  }

  #toSuggestion(group: FixGroup): Suggestion {
    const range = rangeOf(group);
    const lines = group.edits.flatMap((edit, n) => {
      const nextLine = group.edits[n + 1]?.line ?? 0;
      return [...edit.lines, ...this.#lines({ line: edit.endLine + 1, endLine: nextLine - 1 })];
    });
    return { ...range, lines, fixes: group.findings };
  }

  #lines({ line, endLine }: LineRange): string[] {
    const length = Math.max(0, endLine - line + 1);
    return Array.from({ length }, (_, n) => this.#source.slice(this.#source.lineSpan(line + n)));
  }
}

/** GitHub applies no two suggestions on one line, so a fix that lies between another's edits joins it. */
function joinInterleaved(groups: readonly FixGroup[]): FixGroup[] {
  const joined: FixGroup[] = [];
  for (const group of groups.toSorted((a, b) => rangeOf(a).line - rangeOf(b).line)) {
    const last = joined.at(-1);
    if (last && rangeOf(group).line <= rangeOf(last).endLine) {
      const edits = [...last.edits, ...group.edits].sort((a, b) => a.line - b.line);
      joined[joined.length - 1] = { findings: [...last.findings, ...group.findings], edits };
    } else {
      joined.push(group);
    }
  }
  return joined;
}

function rangeOf({ edits }: FixGroup): LineRange {
  return { line: edits[0]?.line ?? 0, endLine: edits.at(-1)?.endLine ?? 0 };
}
