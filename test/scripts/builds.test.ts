import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { buildCommit } from '../../scripts/compare/builds.js';

/** A project whose commit locks version 1 of a dependency, while version 2 is installed. */
function projectWith(buildScript: string) {
  const project = mkdtempSync(join(tmpdir(), 'builds-test-'));
  onTestFinished(() => rmSync(project, { recursive: true }));
  const write = (path: string, text: string) => {
    mkdirSync(dirname(join(project, path)), { recursive: true });
    writeFileSync(join(project, path), text);
  };
  const run = (program: string, ...args: string[]) => execFileSync(program, args, { cwd: project });
  write('package.json', '{ "dependencies": { "part": "file:part" } }');
  write('part/package.json', '{ "name": "part", "version": "1.0.0" }');
  write('scripts/build.js', buildScript);
  run('npm', 'install', '--package-lock-only', '--offline', '--no-audit');
  run('git', 'init', '-q');
  run('git', 'add', '.');
  run('git', '-c', 'user.name=Test', '-c', 'user.email=test@example.com', 'commit', '-qm', 'Start');
  write('node_modules/part/package.json', '{ "name": "part", "version": "2.0.0" }');
  return { project, cache: join(project, 'cache') };
}

test('a commit that locks other dependencies is built with its own', () => {
  const { project, cache } = projectWith(
    "require('node:fs').writeFileSync('built', require('part/package.json').version);",
  );
  expect(readFileSync(join(buildCommit(project, 'HEAD', cache).folder, 'built'), 'utf8')).toBe('1.0.0');
});

test('a failed build gives its error and is not kept', () => {
  const { project, cache } = projectWith("throw new Error('out of order');");
  expect(() => buildCommit(project, 'HEAD', cache)).toThrow('out of order');
  expect(readdirSync(join(cache, 'builds'))).toEqual([]);
});
