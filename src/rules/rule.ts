import type { FileContext } from '../analysis/context.js';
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
  /** The advice needs the kernel's helpers, so user-space code in a kernel tree is spared it. */
  readonly kernelOnly: boolean;
  /** Which files the rule reads. Without it, `.c` and `.h` files. */
  readonly appliesTo?: (path: string) => boolean;

  check(context: RuleContext): Report[];
}

export interface RuleContext extends FileContext {
  readonly settings: RuleSettings;
}

export interface RuleSettings {
  readonly license: string | undefined;
  readonly deprecated: readonly RetiredName[];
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
  readonly notice?: boolean;
  /** The change brought this about without adding a line within the span, as a removed `break;` does. */
  readonly causedByChange?: boolean;
  readonly fix?: ProposedFix | undefined;
}

export type ProposedFix =
  | { readonly safety: 'safe'; readonly splices: readonly Splice[] }
  | {
      readonly safety: 'review';
      readonly splices: readonly Splice[];
      /** One sentence that names the thing a person must confirm. */
      readonly caveat: string;
    };
