import type { KernelSettings } from '../../kernel/target.js';
import type { RetiredName, Severity } from '../../rules/rule.js';

export const CONFIG_PATHS = ['.github/allocfix.yml', '.github/allocfix.yaml'] as const;

/** Plain data, so that it can cross between threads. */
export interface Config extends KernelSettings {
  readonly ignore: readonly string[];
  readonly rules: Readonly<Partial<Record<string, Severity | 'off'>>>;
  readonly failOn: 'error' | 'warning' | 'never';
  readonly maxComments: number;
  /** What becomes of findings in commits that were merged or picked from upstream. */
  readonly imported: 'notice' | 'check';
  readonly license?: string | undefined;
  readonly signoff: boolean;
  /** Whether the file has a `signoff:` key. */
  readonly signoffStated: boolean;
  readonly deprecated: readonly RetiredName[];
}

export const DEFAULT_CONFIG: Config = {
  ignore: [],
  rules: {},
  failOn: 'error',
  maxComments: 25,
  imported: 'notice',
  signoff: false,
  signoffStated: false,
  deprecated: [],
};

/** The message has a line for each mistake, which names the file and the key. */
export class ConfigError extends Error {
  override readonly name = 'ConfigError';
}
