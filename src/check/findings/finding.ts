import type { LineRange } from '../../analysis/change.js';
import type { Span, Splice } from '../../c/text.js';
import type { TargetKernel } from '../../kernel/target.js';
import type { Severity } from '../../rules/rule.js';

/** Plain data, so that it can cross between threads. Paths are from the repository's root. */
export interface Finding extends LineRange {
  readonly rule: string;
  readonly severity: Severity;
  readonly path: string;
  readonly column: number;
  readonly message: string;
  readonly link: string;
  /** From the rule and the construct's code, so it survives shifted lines and renames. Unique within a file. */
  readonly fingerprint: string;
  /** In offsets of the decoded text. */
  readonly span: Span;
  readonly fix: Fix | null;
  /** A fix over several files. `fix` is then null, since whoever reads that applies it to this file. */
  readonly spanningFix?: SpanningFix;
  /** Why a finding that would have earned a comment is a notice in this change. */
  readonly setAside?: 'moved' | 'edited' | 'imported' | 'habit';
}

/** It is applied whole or not at all. */
export interface SpanningFix {
  readonly safety: 'review';
  readonly caveat: string;
  /** The finding's own file comes first, if it changes. */
  readonly files: readonly FileEdits[];
}

export interface FileEdits extends Pick<Fix, 'edits' | 'splices'> {
  readonly path: string;
}

export function editsOf({ path, fix, spanningFix }: Finding): readonly FileEdits[] {
  return spanningFix?.files ?? (fix ? [{ path, edits: fix.edits, splices: fix.splices }] : []);
}

export interface Fix {
  readonly safety: 'safe' | 'review';
  /** What a person must confirm; `review` fixes only. */
  readonly caveat?: string;
  readonly edits: readonly LineEdit[];
  /** The same change in offsets of the decoded text, by which fixes that share a line are merged. */
  readonly splices: readonly Splice[];
}

/** Replaces whole lines with `lines`, which have no line ends. */
export interface LineEdit extends LineRange {
  readonly lines: readonly string[];
}

export interface SkippedFile {
  readonly path: string;
  readonly reason: string;
}

export interface CheckResult {
  /** By path, then by position. */
  readonly findings: readonly Finding[];
  readonly skipped: readonly SkippedFile[];
  readonly checkedFiles: number;
  readonly target: TargetKernel & {
    /** The newest kernel that the code must build on, where that is a later one. */
    readonly newest?: string;
    /** The targets of drivers that state their own. */
    readonly exceptions?: readonly TargetKernel[];
  };
}
