import type { CommandResult } from './result.js';
import { printable } from '../output.js';
import { messageOf } from './concise.js';

/** Workflow commands, which GitHub Actions shows as annotations. */
export function* formatGithub({ findings, skipped }: CommandResult): Generator<string> {
  for (const finding of findings) {
    const { severity, path: file, line, endLine, column, rule } = finding;
    // GitHub takes a column only within one line.
    const place = { file, line, endLine, ...(line === endLine && { col: column }) };
    yield command(severity, { ...place, title: `allocfix (${rule})` }, messageOf(finding));
  }
  for (const { path, reason } of skipped)
    yield command('error', { file: path, title: 'allocfix' }, `Not checked: ${reason}.`);
}

export function command(name: string, properties: Record<string, string | number>, message: string): string {
  const list = Object.entries(properties).map(
    ([key, value]) => `${key}=${escaped(String(value), /[%\r\n:,]/g)}`,
  );
  return `::${name} ${list.join(',')}::${escaped(message, /[%\r\n]/g)}\n`;
}

function escaped(text: string, special: RegExp): string {
  return printable(text.replace(special, encodeURIComponent));
}
