import { LimitExceeded } from '../../c/limits.js';
import { FilesNeeded } from '../../c/reader.js';
import { SourceFile } from '../../c/source-file.js';
import { fileBuildOf } from '../../kernel/file-build.js';
import type { TargetKernel } from '../../kernel/target.js';
import { isCFile } from '../config/select-files.js';
import { decode, formOf } from '../files/encoding.js';
import type { ChangedFile } from '../files/repository.js';
import type { Finding } from '../findings/finding.js';
import { MAX_FILE_BYTES, TOO_LARGE } from '../limits.js';
import { findingsIn, RuleFailed, type CheckContext } from './run-rules.js';

export type Outcome =
  | { readonly kind: 'checked'; readonly findings: readonly Finding[]; readonly target?: TargetKernel }
  | { readonly kind: 'skipped'; readonly reason: string }
  /** Nothing that a rule is meant for, such as a symbolic link or a firmware image. */
  | { readonly kind: 'not-source' }
  | { readonly kind: 'waiting'; readonly needs: readonly string[] };

/** Never throws: whatever goes wrong becomes the reason that this one file was skipped. */
export function checkFile(
  { path, bytes, change }: ChangedFile,
  context: CheckContext,
  sourceOf = (path: string, text: string): SourceFile => new SourceFile(path, text),
): Outcome {
  const form = formOf(bytes);
  if (form === 'binary' && !isCFile(path)) return { kind: 'not-source' };
  if (bytes.length > MAX_FILE_BYTES) return skipped(TOO_LARGE);
  if (form === 'binary') return skipped('it is binary: it holds NUL bytes');
  if (form !== 'text') return skipped(`it is encoded as ${form.slice(0, 6).toUpperCase()}; save it as UTF-8`);
  const { text } = decode(bytes);
  // A compiler ends a line there and git does not, so no line number would be right for both.
  if (!text.trimEnd().includes('\n') && text.trimEnd().includes('\r')) {
    return skipped('its lines end in a bare CR; save it with LF or CRLF line ends');
  }

  try {
    const file = sourceOf(path, text);
    const findings = findingsIn(file, change, context);
    const target = findings.length > 0 ? fileBuildOf(file, context.kernels).knownTarget : undefined;
    return { kind: 'checked', findings, ...(target && { target }) };
  } catch (error) {
    if (error instanceof FilesNeeded) return { kind: 'waiting', needs: error.paths };
    return skipped(error instanceof LimitExceeded ? error.message : describeFailure(error));
  }
}

export function skipped(reason: string): Outcome {
  return { kind: 'skipped', reason };
}

/** A finding's strings are slices that would keep the whole file in memory. */
export function detached(outcome: Outcome): Outcome {
  return outcome.kind === 'checked' && outcome.findings.length > 0 ? structuredClone(outcome) : outcome;
}

function describeFailure(error: unknown): string {
  return error instanceof RuleFailed ? error.message : `the check failed: ${String(error)}`;
}
