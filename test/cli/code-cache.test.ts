import { spawnSync } from 'node:child_process';
import { cpSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { describe, expect, it } from 'vitest';
import { ISOLATED_ENV, Scratch } from '../check/scratch.js';
import { PRODUCT, source } from './run.js';

function installation() {
  const folder = new Scratch({ 'demo.c': source(PRODUCT) }).root;
  for (const name of ['dist', 'package.json']) cpSync(name, join(folder, name), { recursive: true });
  symlinkSync(resolve('node_modules'), join(folder, 'node_modules'));
  return folder;
}

const node = (cwd: string, ...args: string[]) =>
  spawnSync(process.execPath, args, { cwd, env: ISOLATED_ENV, encoding: 'utf8' });

function usesCache(folder: string, ...flags: string[]) {
  const question = `import { loadScript } from './dist/code-cache.js';
    console.log(loadScript('dist/program.js').cachedDataRejected === false)`;
  return JSON.parse(node(folder, ...flags, '--input-type=module', '-e', question).stdout);
}

function expectFinding(folder: string, ...flags: string[]) {
  const { stdout, stderr } = node(folder, ...flags, 'dist/allocfix.js', 'check', 'demo.c');
  expect(stdout).toContain('kmalloc_array(n,');
  expect(stderr).toBe('');
}

describe("the program's code cache", () => {
  it('serves the Node that built it', () => {
    const folder = installation();
    expect(usesCache(folder)).toBe(true);
    expectFinding(folder);
  });

  it('is passed over under other flags', () => {
    const folder = installation();
    expect(usesCache(folder, '--no-opt')).toBe(false);
    expectFinding(folder, '--no-opt');
  });

  const edited = (edit: (text: string) => string) => (path: string) =>
    writeFileSync(path, edit(readFileSync(path, 'latin1')), 'latin1');

  it.each([
    ['is missing', (path: string) => rmSync(path)],
    ['is empty', edited(() => '')],
    ['has only its first line', edited((text) => text.slice(0, text.indexOf('\n') + 1))],
    ['is cut short', edited((text) => text.slice(0, text.length / 2))],
    [
      'is of another processor',
      edited((text) => text.replace(process.arch, '?'.repeat(process.arch.length))),
    ],
  ])('is passed over if it %s', (_, spoil) => {
    const folder = installation();
    spoil(join(folder, 'dist/program.js.cache'));
    expect(usesCache(folder)).toBe(false);
    expectFinding(folder);
  });
});
