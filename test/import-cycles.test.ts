import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { build } from 'esbuild';
import { expect, onTestFinished, test } from 'vitest';

/** The files that import themselves at run time, by any route. */
async function filesInCycles(folder: string) {
  const { metafile } = await build({
    absWorkingDir: folder,
    entryPoints: ['./**/*.ts'],
    outdir: 'unwritten',
    write: false,
    metafile: true,
    bundle: true,
    splitting: true,
    packages: 'external',
    platform: 'node',
    format: 'esm',
  });
  const importsOf = (file: string) => metafile.inputs[file]?.imports.map(({ path }) => path) ?? [];
  const files = Object.keys(metafile.inputs).sort();
  expect(files).not.toEqual([]);
  return files.filter((file) => {
    const reached = new Set(importsOf(file));
    for (const one of reached) for (const next of importsOf(one)) reached.add(next);
    return reached.has(file);
  });
}

test('the source has no import cycle', async () => {
  expect(await filesInCycles(resolve('src'))).toEqual([]);
});

test('a cycle is found, unless only a type closes it', async () => {
  const folder = mkdtempSync(join(tmpdir(), 'cycles-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  writeFileSync(join(folder, 'a.ts'), "import './b.js'; import './d.js'; export type A = 1;");
  writeFileSync(join(folder, 'b.ts'), "import './c.js';");
  writeFileSync(join(folder, 'c.ts'), "await import('./a.js');");
  writeFileSync(join(folder, 'd.ts'), "import type { A } from './a.js'; export const d: A = 1;");
  expect(await filesInCycles(folder)).toEqual(['a.ts', 'b.ts', 'c.ts']);
});
