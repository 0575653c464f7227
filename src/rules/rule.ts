import type { RepoReader } from '../c/reader.js';
import type { SourceFile } from '../c/source-file.js';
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
  readonly page: RulePage;
  check(context: RuleContext): Report[];
}

/** The Markdown of the rule's page under docs/rules/ and of `allocfix rules ID`. */
export interface RulePage {
  readonly why: string;
  /** When the fix is `safe`, when `review`, and when there is none. */
  readonly fixes: string;
  /** The tests run it. `after` is the text once fixed, and is left out where there is no fix. */
  readonly example: {
    readonly before: string;
    readonly after?: string;
    readonly path?: string;
    readonly kernel?: string;
  };
  readonly notes?: string;
}

export interface RuleContext {
  readonly file: SourceFile;
  readonly change: Change;
  readonly target: Target;
  readonly settings: RuleSettings;
  readonly repository: RepoReader;
  /** False for tools, scripts, host programs and the like. */
  readonly isKernelCode: boolean;
  /**
   * Whether a line of the span was added, or lines were deleted within or beside it. Ask before parsing or
   * looking up a type; the engine makes the exact decision on each report afterwards.
   */
  mayBeTouched(span: Span): boolean;
}

/** What a pull request did to one file. Line numbers are those of the new version. */
export interface Change {
  readonly isNew: boolean;
  /** Sorted and disjoint. */
  readonly added: readonly LineRange[] | 'all';
  readonly deletions: readonly Deletion[];
}

/** Both ends are included. */
export interface LineRange {
  readonly line: number;
  readonly endLine: number;
}

export interface Deletion {
  /** 0 at the top of the file. */
  readonly afterLine: number;
  readonly lines: readonly string[];
}

/** The kernel that fixes must compile on. */
export interface Target {
  /** Whether a helper listed in `helpers.ts` can be used. May read headers, so ask only for a finding. */
  has(helper: string): boolean;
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
