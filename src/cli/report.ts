import type { CheckResult } from '../check/findings/finding.js';
import { formatJson } from './format-json.js';
import { formatText } from './format-text.js';
import { painter, writePieces } from './output.js';
import { sourceLookup } from './sources.js';

export const FORMATS = ['text', 'json', 'sarif'] as const;
export type Format = (typeof FORMATS)[number];

/** Prints to standard output. Paths are printed as they are in the result. */
export async function printReport(
  result: CheckResult,
  format: Format,
  sourceOf: (path: string) => Uint8Array | undefined,
): Promise<void> {
  const sources = sourceLookup(sourceOf);
  if (format === 'json') await writePieces(formatJson(result));
  else if (format === 'sarif')
    await writePieces((await import('./format-sarif.js')).formatSarif(result, sources));
  else await writePieces(formatText(result, sources, painter()));
}
