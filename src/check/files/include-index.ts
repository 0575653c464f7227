import { readdirSync } from 'node:fs';
import { pathWithin } from '../../c/paths.js';
import { readBriefly } from './read-briefly.js';
import { isRepoPath } from './repo-path.js';

const LONGEST_INCLUDE = 4096;
const INCLUDE = Buffer.from('include');

/** Which of the C files below a folder include a header, by its base name. */
export class IncludeIndex {
  /** Each file's name, and then `/a.h/b.h/`, with NULs between. As a map by header, a kernel's takes 25 MB. */
  readonly #folders: { path: string; lines: string }[] = [];

  /** @param root Ends in a separator. */
  constructor(root: string, top: string) {
    const pending = [top];
    for (const folder of pending) {
      const lines: string[] = [];
      for (const entry of readdirSync(root + folder, { withFileTypes: true })) {
        const path = pathWithin(folder, entry.name) ?? '';
        if (entry.isDirectory() && isRepoPath(path)) pending.push(path);
        if (!entry.isFile() || !/\.[chS]$/.test(path)) continue;
        lines.push(`${entry.name}\0/${includedNames(root + path).join('/')}/`);
      }
      if (lines.length > 0) this.#folders.push({ path: folder, lines: lines.join('\0') });
    }
  }

  including(name: string): string[] {
    const wanted = `/${name}/`;
    const paths: string[] = [];
    for (const { path, lines } of this.#folders) {
      const fields = lines.includes(wanted) ? lines.split('\0') : [];
      for (let at = 0; at < fields.length; at += 2)
        if (fields[at + 1]?.includes(wanted)) paths.push(pathWithin(path, fields[at] ?? '') ?? '');
    }
    return paths.sort();
  }
}

/** The last parts of what a file includes. Only those lines become strings, since a kernel has a gigabyte of others. */
function includedNames(path: string): string[] {
  const bytes = readBriefly(path);
  const names: string[] = [];
  for (let at = bytes.indexOf(INCLUDE); at >= 0; at = bytes.indexOf(INCLUDE, at + 1)) {
    const lineEnd = bytes.indexOf(10, at);
    const line = bytes.toString(
      'latin1',
      at,
      Math.min(lineEnd < 0 ? Infinity : lineEnd, at + LONGEST_INCLUDE),
    );
    const name = /^include[ \t]*["<](?:[^">]*\/)?([^">/\0]+)[">]/.exec(line)?.[1];
    if (name) names.push(name);
  }
  return names;
}
