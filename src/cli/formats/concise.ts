import { printable, printablePath, type Paint } from '../output.js';
import type { CommandResult, ReportedFinding } from './result.js';

export const COLOURS = { error: 'red', warning: 'yellow', notice: 'cyan' } as const;

/** A line for each finding, as a compiler writes it and an editor reads it. */
export function* formatConcise({ findings, skipped }: CommandResult, paint: Paint): Generator<string> {
  for (const finding of findings) yield `${headline(finding, paint)}\n`;
  for (const { path, reason } of skipped)
    yield `${paint('bold', `${printablePath(path)}:1:1`)}: ${paint('red', 'error')}: not checked: ${printable(reason)}\n`;
}

export function headline(finding: ReportedFinding, paint: Paint): string {
  const { path, line, column, severity, rule } = finding;
  const place = paint('bold', `${printablePath(path)}:${line}:${column}`);
  return `${place}: ${paint(COLOURS[severity], severity)}: ${printable(messageOf(finding).replaceAll('\n', ' '))} [${rule}]`;
}

export function messageOf({ message, patch }: ReportedFinding): string {
  return patch === undefined ? message : `${message} (in ${patch})`;
}
