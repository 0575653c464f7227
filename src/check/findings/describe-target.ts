import { TOP_MAKEFILE, type TargetKernel } from '../../kernel/target.js';
import { CONFIG_PATHS } from '../config/config.js';
import type { CheckResult } from './finding.js';

const MAX_EXCEPTIONS_NAMED = 5;

/** The kernels that the findings are for, and how they are known. `quote` sets a name that users chose. */
export function describeTarget(target: CheckResult['target'], quote: (name: string) => string): string {
  const origin = ({ source, statedIn }: TargetKernel): string => {
    if (source === 'default') return `assumed; set it with ${quote('kernel:')} in ${quote(CONFIG_PATHS[0])}`;
    if (source === 'configuration') return statedIn ? `as configured by ${quote(statedIn)}` : 'as configured';
    return statedIn === TOP_MAKEFILE
      ? "from the repository's Makefile and headers"
      : `as ${quote(statedIn ?? '')} states`;
  };
  const { version, newest, exceptions = [] } = target;
  const named = exceptions
    .slice(0, MAX_EXCEPTIONS_NAMED)
    .map((other) => `${other.version}, ${origin(other)}`);
  if (exceptions.length > named.length) named.push(`${exceptions.length - named.length} more`);
  return [
    `${version}, ${origin(target)}.`,
    ...(named.length > 0 ? [`For some files it is ${named.join('; ')}.`] : []),
    ...(newest === undefined ? [] : [`The code must also build on ${newest}.`]),
  ].join(' ');
}
