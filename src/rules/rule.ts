import type { LineRange } from '../analysis/change.js';
import type { FileContext } from '../analysis/context.js';
import type { Obligation } from '../analysis/obligations/obligation.js';
import type { Span, Splice } from '../c/text.js';

export type Severity = 'error' | 'warning' | 'notice';

export interface Rule {
  readonly id: string;
  /** A report may lower it to `notice`; the configuration may set another. */
  readonly severity: Severity;
  /** One line: what is reported. */
  readonly summary: string;
  /** The kernel's documentation on the subject. */
  readonly link: string;
  /** The advice needs the kernel's helpers, so other code is spared it. */
  readonly kernelOnly: boolean;
  /** It is about how Linux's files are kept rather than about C, so it does not bind another kernel's. */
  readonly isConvention?: boolean;
  /** Matches the form that the rule asks for. Where it is given, a driver's consistent habit of the old form wins. */
  readonly modernForm?: RegExp;
  /** Which files the rule reads. Without it, `.c` and `.h` files. */
  readonly appliesTo?: (path: string) => boolean;

  check(context: RuleContext): Report[];
}

export interface RuleContext extends FileContext {
  readonly settings: RuleSettings;
  isKernelTree(): boolean;
  /** Whether the change under review creates that file. Never where whole files are checked. */
  isAdded(path: string): boolean;
  readonly otherRules: {
    /** Where a rule has findings in this file, touched or not; undefined if there is no such rule. */
    linesReportedBy(rule: string): readonly LineRange[] | undefined;
    /** A sentence that offers the nearest id. */
    suggest(rule: string): string;
  };
}

export interface RuleSettings {
  readonly license: string | undefined;
  readonly deprecated: readonly RetiredName[];
  /** Whether the configuration file gives the rule a severity. */
  isNamed(rule: string): boolean;
}

export interface RetiredName {
  readonly name: string;
  readonly use?: string | undefined;
  readonly why?: string | undefined;
}

/** The span is the construct itself: a report counts only if an added line lies within it. */
export interface Report extends Span {
  /** What is wrong, why, and what to do, in two or three sentences. Code stands in `backticks`. */
  readonly message: string;
  /** It earns no comment. A sentence that says why is added to the message. */
  readonly notice?: boolean | string | undefined;
  /** The change brought this about without adding a line within the span, as a removed `break;` does. */
  readonly causedByChange?: boolean;
  /** The helpers of which the author needs one. Where the place has none, or stands in for one, it is a notice. */
  readonly remedies?: readonly string[];
  /** The retired call. Where a kernel without it is built on, the report is an error that says so. */
  readonly retired?: string;
  readonly fix?: ProposedFix | undefined;
}

/** A rule does not say how safe its fix is: the gate does, in check/fixes/gate.ts. */
export interface ProposedFix {
  readonly splices: readonly Splice[];
  /** What must change in other files together with it. Such a fix is never `safe`, so it needs a `caveat`. */
  readonly elsewhere?: readonly { readonly path: string; readonly splices: readonly Splice[] }[];
  /** What must hold for the fix to be right. The names that it writes and replaces are checked unasked. */
  readonly relies: readonly Obligation[];
  /** One sentence that names what only a person can confirm, whatever the code shows. */
  readonly caveat?: string | undefined;
}
