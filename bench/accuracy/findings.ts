/** The command's JSON, read as any other tool would read it. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Finding, LineEdit } from '../../src/check/findings/finding.js';
import { allocfix, run } from '../timing.js';

export type { Finding };

export interface Report {
  readonly findings: readonly Finding[];
  readonly skipped: readonly unknown[];
  readonly checkedFiles: number;
}

export function check(folder: string, args: readonly string[] = []): Report {
  return JSON.parse(run(allocfix(folder, 'check', '--format', 'json', ...args)).stdout) as Report;
}

export function readText(folder: string, path: string): string {
  return readFileSync(join(folder, path), 'utf8');
}

/** Which of them reports a size depends on its shape, which a maintainer's fix does not tell. */
const family = (rule: string): string => rule.replace(/^alloc-(?:multiply|struct-size|arithmetic)$/, 'size');

export function findingAt(
  { findings }: Report,
  place: { readonly rule: string; readonly path: string; readonly line: number },
): Finding | undefined {
  return findings.find(
    ({ path, line, endLine, rule }) =>
      path === place.path &&
      line <= place.line &&
      place.line <= endLine &&
      family(rule) === family(place.rule),
  );
}

export function safetyOf({ fix, spanningFix }: Finding): 'safe' | 'review' | undefined {
  return (fix ?? spanningFix)?.safety;
}

export function withEdits(text: string, edits: readonly LineEdit[]): string {
  const lines = text.split('\n');
  for (const edit of edits.toSorted((one, other) => other.line - one.line))
    lines.splice(edit.line - 1, edit.endLine - edit.line + 1, ...edit.lines);
  return lines.join('\n');
}
