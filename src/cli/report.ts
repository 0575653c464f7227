import { formatConcise } from './formats/concise.js';
import { formatGithub } from './formats/github.js';
import { formatJson } from './formats/json.js';
import type { CommandResult, ReportOptions } from './formats/result.js';
import { sourceLookup, type BytesOf } from './formats/sources.js';
import { statisticsTable, summaryOf } from './formats/summary.js';
import { formatText } from './formats/text.js';
import { painter, write, writePieces } from './output.js';

export const FORMATS = ['text', 'concise', 'github', 'json', 'sarif'] as const;
export type Format = (typeof FORMATS)[number];

/** Prints to standard output, with the paths as they are in the report. What a format has no place for goes to standard error. */
export async function printReport(
  report: CommandResult,
  format: Format,
  sourceOf: BytesOf,
  { statistics, hint }: ReportOptions = {},
): Promise<void> {
  const sources = sourceLookup(sourceOf);
  const table = (): string[] => (statistics ? statisticsTable(report.findings) : []);
  const aside = (lines: readonly string[]): void => lines.forEach((line) => console.error(line));
  switch (format) {
    case 'text':
      return writePieces(formatText(report, sources, painter(), { statistics, hint }));
    case 'json':
      return writePieces(formatJson(report, statistics));
    case 'concise':
      await writePieces(formatConcise(report, painter()));
      return aside([...table(), ...summaryOf(report, hint)]);
    case 'github':
      await write([...formatGithub(report)].join(''));
      return aside([...table(), ...summaryOf(report, hint)]);
    case 'sarif':
      await writePieces((await import('./formats/sarif.js')).formatSarif(report, sources));
      return aside(table());
  }
}
