import type { RetiredName, Severity } from '../../rules/rule.js';

export const CONFIG_PATHS = ['.github/allocfix.yml', '.github/allocfix.yaml'] as const;

/** Plain data, so that it can cross between threads. */
export interface Config {
  readonly kernel?: string | undefined;
  readonly ignore: readonly string[];
  readonly rules: Readonly<Partial<Record<string, Severity | 'off'>>>;
  readonly failOn: 'error' | 'warning' | 'never';
  readonly maxComments: number;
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
  signoff: false,
  signoffStated: false,
  deprecated: [],
};

/** The message has a line for each mistake, which names the file and the key. */
export class ConfigError extends Error {}
