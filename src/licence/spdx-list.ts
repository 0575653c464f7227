import { createRequire } from 'node:module';
import type parse from 'spdx-expression-parse';

// Most runs judge no tag, or only a plain one, so these libraries are loaded on first use.
const load = createRequire(import.meta.url);

export function parseWithLibrary(expression: string): parse.Info | undefined {
  const parseExpression = load('spdx-expression-parse') as typeof parse;
  try {
    return parseExpression(expression);
  } catch {
    return undefined;
  }
}

/** The SPDX License List, with the deprecated identifiers that the kernel still uses. */
export function listedLicenses(): string[] {
  return [
    ...(load('spdx-license-ids') as string[]),
    ...(load('spdx-license-ids/deprecated.json') as string[]),
  ];
}

export function listedExceptions(): string[] {
  return load('spdx-exceptions') as string[];
}
