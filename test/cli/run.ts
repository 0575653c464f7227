import { spawn, spawnSync } from 'node:child_process';
import { resolve } from 'node:path';
import { ISOLATED_ENV } from '../check/scratch.js';

export const ENTRY = resolve('dist/allocfix.js');

export const TAG = '// SPDX-License-Identifier: GPL-2.0\n';
export const PRODUCT = '\tp = kmalloc(n * sizeof(*p), GFP_KERNEL);\n';
export const PRODUCT_FIXED = '\tp = kmalloc_array(n, sizeof(*p), GFP_KERNEL);\n';
export const OTHER = PRODUCT.replace('n *', 'm *');
export const OTHER_FIXED = PRODUCT_FIXED.replace('(n,', '(m,');

/** A file whose first statement is on line 4. */
export function source(...statements: string[]) {
  return `${TAG}void demo(int *p, size_t n, size_t m)\n{\n${statements.join('')}}\n`;
}

/** A working directory, or that with what else the process gets. */
type Where = string | { cwd: string; input?: string | Uint8Array; env?: Record<string, string> };

export function allocfix(where: Where, ...args: string[]) {
  const { cwd, input = '', env = {} } = typeof where === 'string' ? { cwd: where } : where;
  const options = { cwd, input, env: { ...ISOLATED_ENV, ...env }, maxBuffer: Infinity };
  const run = spawnSync(process.execPath, [ENTRY, ...args], options);
  return {
    status: run.status,
    stdout: run.stdout.toString(),
    stderr: run.stderr.toString(),
    bytes: run.stdout,
  };
}

export function checkJson(where: Where, ...args: string[]) {
  const { status, stdout, stderr } = allocfix(where, 'check', '--format', 'json', ...args);
  if (stdout === '') throw new Error(`allocfix check exited ${status}: ${stderr}`);
  const result = JSON.parse(stdout);
  return { ...result, status, places: result.findings.map(({ path, line }: any) => `${path}:${line}`) };
}

/** Runs it until `isTime` holds, and then sends a signal. */
export function interrupted(
  cwd: string,
  args: string[],
  isTime: () => boolean,
  signal: NodeJS.Signals = 'SIGINT',
) {
  const child = spawn(process.execPath, [ENTRY, ...args], { cwd, env: ISOLATED_ENV });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (data) => (output += data));
  const timer = setInterval(() => isTime() && (clearInterval(timer), child.kill(signal)), 1);
  return new Promise<{ status: number | null; output: string }>((resolve) =>
    child.on('close', (status) => (clearInterval(timer), resolve({ status, output }))),
  );
}
