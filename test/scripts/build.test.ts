import { readFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { expect, it } from 'vitest';

it.each(['allocfix', 'worker'])('builds %s.js so that it loads no other file at its start', (name) => {
  const imports = readFileSync(`dist/${name}.js`, 'utf8').matchAll(
    /^(?:import\b[^(\n]*|\} from )["'](.+)["'];$/gm,
  );
  const paths = Array.from(imports, ([, path]) => path!);
  expect(paths).toContain('node:fs');
  expect(paths.filter((path) => !isBuiltin(path))).toEqual([]);
});
