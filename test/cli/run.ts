import { spawnSync } from 'node:child_process';
import { resolve } from 'node:path';
import { ISOLATED_ENV } from '../check/scratch.js';

export const ENTRY = resolve('dist/allocfix.js');

export const TAG = '// SPDX-License-Identifier: GPL-2.0\n';
export const PRODUCT = '\tp = kmalloc(n * sizeof(*p), GFP_KERNEL);\n';
export const PRODUCT_FIXED = '\tp = kmalloc_array(n, sizeof(*p), GFP_KERNEL);\n';

/** A file whose first statement is on line 4. */
export function source(...statements: string[]) {
  return `${TAG}void demo(int *p, size_t n, size_t m)\n{\n${statements.join('')}}\n`;
}

export function allocfix(cwd: string, ...args: string[]) {
  const run = spawnSync(process.execPath, [ENTRY, ...args], { cwd, env: ISOLATED_ENV, maxBuffer: Infinity });
  return {
    status: run.status,
    stdout: run.stdout.toString(),
    stderr: run.stderr.toString(),
    bytes: run.stdout,
  };
}

export function checkJson(cwd: string, ...args: string[]) {
  const { status, stdout, stderr } = allocfix(cwd, 'check', '--format', 'json', ...args);
  if (stdout === '') throw new Error(`allocfix check exited ${status}: ${stderr}`);
  const result = JSON.parse(stdout);
  return { ...result, status, places: result.findings.map(({ path, line }: any) => `${path}:${line}`) };
}
