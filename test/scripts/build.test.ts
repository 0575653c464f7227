import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';

const importsOf = (name: string) => readFileSync(`dist/${name}.js`, 'utf8').match(/^import\b.*/gm);

it('builds the check command and the worker so that they import nothing at their start', () => {
  expect(importsOf('serve')).not.toBeNull();
  for (const name of ['allocfix', 'program', 'worker']) expect(importsOf(name)).toBeNull();
});
