import { isFailure } from '../../github/errors.js';
import type { Analysis } from '../analysis.js';
import type { Progress } from '../session.js';
import type { Work } from './event.js';

/** What one job found and did, whether or not GitHub took it. */
export class JobRecord {
  checked: { readonly analysis: Analysis; readonly headSha: string } | undefined;
  /** The first of the latest attempt. Reporting it may have caused others. */
  failure: unknown;
  answer: { readonly text: string; readonly isPosted: boolean } | undefined;
  commit: { readonly sha: string; readonly beforeSha?: string } | undefined;
  /** The safe fixes in Markdown, where no review could offer them. */
  patch: string | undefined;

  constructor(readonly work: Work) {}

  /** The change was checked, but the token may not make the check run. */
  get isReadOnly(): boolean {
    return this.checked !== undefined && isFailure(this.failure, 'forbidden');
  }

  /** Something kept the job from its end, other than a token that was not meant to write. */
  get isUnfinished(): boolean {
    return (this.failure !== undefined && !this.isReadOnly) || this.answer?.isPosted === false;
  }

  /** An answer and a commit outlast their attempt, as a later one does not make them again. */
  startAttempt(): void {
    this.checked = this.failure = undefined;
  }

  note(progress: Progress): void {
    if (progress.kind === 'analysed') this.checked = progress;
    else if (progress.kind === 'failed') this.failure ??= progress.error;
    else if (progress.kind === 'pushed') this.commit = progress;
    else if (progress.kind === 'answering') this.answer = { text: progress.text, isPosted: false };
    else this.answer &&= { ...this.answer, isPosted: true };
  }
}
