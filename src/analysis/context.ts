import type { RepoReader } from '../c/reader.js';
import type { SourceFile } from '../c/source-file.js';
import type { Span } from '../c/text.js';
import type { Kernels } from '../kernel/target.js';
import type { Change } from './change.js';

/** A file that is being checked, with all that may be asked about it. */
export interface FileContext {
  readonly file: SourceFile;
  readonly change: Change;
  /** For `buildAt()`, which tells what code a place is and which helpers it has. */
  readonly kernels: Kernels;
  readonly repository: RepoReader;

  /**
   * Whether a line of the span was added, or lines were deleted within or beside it. Ask before parsing or
   * looking up a type; the engine makes the exact decision on each report afterwards.
   */
  mayBeTouched(span: Span): boolean;
}
