/** Compiling the program takes a third of a small check, so the build does it once. */
import { readFileSync, writeFileSync } from 'node:fs';
import { Script } from 'node:vm';

/** V8 refuses a cache of another version or other flags, but not one of another processor or build. */
const THIS_NODE = Buffer.from(`${JSON.stringify([process.platform, process.arch, process.versions])}\n`);

/** From the script's cache where this Node can use that, else from its text. */
export function loadScript(path: string): Script {
  return new Script(readFileSync(path, 'utf8'), { filename: path, cachedData: readCache(path) });
}

export function writeCache(path: string): void {
  const { setFlagsFromString } = process.getBuiltinModule('node:v8');
  // Else only the top level is compiled, and each function when it is first called.
  setFlagsFromString('--no-lazy');
  const script = new Script(readFileSync(path, 'utf8'), { filename: path });
  // The cache records the flags, which must be those of an ordinary start.
  setFlagsFromString('--lazy');
  writeFileSync(`${path}.cache`, Buffer.concat([THIS_NODE, script.createCachedData()]));
}

function readCache(path: string): Buffer | undefined {
  try {
    const cache = readFileSync(`${path}.cache`);
    return THIS_NODE.equals(cache.subarray(0, THIS_NODE.length))
      ? cache.subarray(THIS_NODE.length)
      : undefined;
  } catch {
    return undefined;
  }
}
