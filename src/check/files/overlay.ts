import { readFileSync } from 'node:fs';
import { join } from 'node:path';

/** How a version of the repository differs from the disk. */
export interface Overlay {
  /** Asked for only when needed, since a far commit differs in more than memory holds. */
  readonly contents: ReadonlyMap<string, () => Uint8Array>;
  readonly absent: ReadonlySet<string>;
}

export function overlaid(
  below: Overlay | undefined,
  above: ReadonlyMap<string, Uint8Array>,
  absent: Iterable<string> = [],
): Overlay {
  const contents = new Map(below?.contents);
  for (const [path, bytes] of above) contents.set(path, () => bytes);
  return {
    contents,
    absent: new Set([...(below?.absent ?? []), ...absent].filter((path) => !contents.has(path))),
  };
}

export function bytesAt(root: string, overlay: Overlay | undefined, path: string): Uint8Array {
  return overlay?.contents.get(path)?.() ?? readFileSync(join(root, path));
}
