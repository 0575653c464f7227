import { rules } from '../../rules/index.js';
import type { Rule } from '../../rules/rule.js';
import type { Config } from './config.js';

export function isCFile(path: string): boolean {
  return path.endsWith('.c') || path.endsWith('.h');
}

export function readsPath(rule: Rule, path: string): boolean {
  return (rule.appliesTo ?? isCFile)(path);
}

export function enabledRules(config: Config): Rule[] {
  return rules.filter((rule) => config.rules[rule.id] !== 'off');
}

/** Selects the paths that some enabled rule reads and that the configuration does not ignore. */
export async function fileSelector(config: Config): Promise<(path: string) => boolean> {
  const filters = [...new Set(enabledRules(config).map((rule) => rule.appliesTo ?? isCFile))];
  const isIgnored = await ignoreMatcher(config.ignore);
  return (path) => filters.some((reads) => reads(path)) && !isIgnored(path);
}

/** A pattern that names a folder covers all below it. The last match decides, and `!` takes a path back. */
async function ignoreMatcher(patterns: readonly string[]): Promise<(path: string) => boolean> {
  if (patterns.length === 0) return () => false;
  const { default: picomatch } = await import('picomatch');
  const matchers = patterns.map((pattern) => {
    const fromRoot = pattern.replace(/^!?(\.?\/)*/, '').replace(/\/$/, '') || '**';
    // picomatch would pass these on to a regular expression.
    const glob = fromRoot.replace(/(?<!\\)[()|]/g, '\\$&');
    const matches = picomatch([glob, `${glob}/**`], { dot: true, nonegate: true });
    return { ignores: !pattern.startsWith('!'), matches };
  });
  return (path) => matchers.findLast(({ matches }) => matches(path))?.ignores ?? false;
}
