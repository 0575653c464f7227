import type { FileContext } from '../../analysis/context.js';
import { FilesNeeded } from '../../c/reader.js';
import { typesOf } from '../../c/type-resolver.js';
import { ownHeadersOf } from '../../kernel/own-headers.js';

/**
 * What a file that waits for a header will as a rule ask for next, each in rounds of its own: what a fix needs, the
 * repository's own headers, and all that it includes directly.
 */
export function likelyNeeds(context: FileContext): string[] {
  const { file, kernels } = context;
  return [
    () => kernels.helperHeaders(),
    () => ownHeadersOf(file, kernels),
    () => typesOf(context).headers.level(1),
  ].flatMap(needsOf);
}

function needsOf(read: () => unknown): readonly string[] {
  try {
    read();
    return [];
  } catch (error) {
    if (error instanceof FilesNeeded) return error.paths;
    throw error;
  }
}
