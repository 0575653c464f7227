import { SourceText } from '../../c/text.js';
import { decode } from '../../check/files/encoding.js';

/** Patches may each have their own version of a file. */
export type BytesOf = (path: string, patch?: string) => Uint8Array | undefined;
export type Sources = (path: string, patch?: string) => SourceText | undefined;

/** Findings come file by file, so only the latest file is kept. */
export function sourceLookup(bytesOf: BytesOf): Sources {
  let latest: { source: SourceText | undefined; patch: string | undefined } | undefined;
  return (path, patch) => {
    if (latest?.source?.path === path && latest.patch === patch) return latest.source;
    const bytes = bytesOf(path, patch);
    return (latest = { source: bytes && new SourceText(path, decode(bytes).text), patch }).source;
  };
}
