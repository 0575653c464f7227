import { SourceText } from '../c/text.js';
import { decode } from '../check/files/encoding.js';

export type Sources = (path: string) => SourceText | undefined;

/** Findings come file by file, so only the latest file is kept. */
export function sourceLookup(bytesOf: (path: string) => Uint8Array | undefined): Sources {
  let latest: SourceText | undefined;
  return (path) => {
    if (latest?.path === path) return latest;
    const bytes = bytesOf(path);
    return (latest = bytes && new SourceText(path, decode(bytes).text));
  };
}
