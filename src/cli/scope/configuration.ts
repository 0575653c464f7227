import { existsSync, readFileSync, statSync } from 'node:fs';
import { join, relative, resolve } from 'node:path';
import { CONFIG_PATHS, DEFAULT_CONFIG, type Config } from '../../check/config/config.js';
import { parseConfig } from '../../check/config/parse.js';
import { KERNEL_VERSION, withoutBranchPrefix } from '../../kernel/releases.js';
import { KERNEL_FLAG } from '../../kernel/target.js';
import { rules } from '../../rules/index.js';
import { CommandError } from '../exit-status.js';
import { warn } from '../output.js';
import { ruleNamed } from '../rules-command.js';

export interface ConfigOptions {
  readonly config?: string;
  readonly kernel?: string;
  readonly rule?: readonly string[];
  readonly failOn?: Config['failOn'];
}

/** Where other tools keep theirs, and people therefore put this one. */
const MISPLACED = ['.allocfix', 'allocfix', '.github/.allocfix'].flatMap((stem) => [
  `${stem}.yml`,
  `${stem}.yaml`,
]);

/** The configuration file, with the flags that override it. */
export async function configFor(root: string, options: ConfigOptions): Promise<Config> {
  const path = options.config === undefined ? findConfig(root) : resolve(options.config);
  const config = path === undefined ? DEFAULT_CONFIG : await readConfigAt(path, root);
  return withRules(
    { ...withKernel(config, options.kernel), failOn: options.failOn ?? config.failOn },
    options.rule,
  );
}

function findConfig(root: string): string | undefined {
  const existing = (names: readonly string[]): string[] =>
    names.map((name) => join(root, name)).filter(existsSync);
  const [path, ...others] = existing(CONFIG_PATHS);
  for (const unread of [...others, ...existing(MISPLACED)])
    warn(`${relative('.', unread)} is not read. Move it to ${CONFIG_PATHS[0]}, or name it with --config.`);
  return path;
}

async function readConfigAt(path: string, root: string): Promise<Config> {
  const name = relative('.', path) || '.';
  if (!existsSync(path)) throw new CommandError(`--config ${name}: no such file`);
  if (!statSync(path).isFile()) throw new CommandError(`${name}: not a regular file`);
  const config = await parseConfig(readFileSync(path), name);
  // From the root, like the other files that may state a target.
  return { ...config, kernelStatedIn: config.kernelStatedIn && relative(root, path) };
}

function withKernel(config: Config, flag: string | undefined): Config {
  if (flag === undefined) return config;
  const kernel = withoutBranchPrefix(flag);
  if (!KERNEL_VERSION.test(kernel))
    throw new CommandError(`--kernel must be a version such as 6.1, not "${flag}"`);
  return { ...config, kernel, kernelStatedIn: KERNEL_FLAG };
}

function withRules(config: Config, named: readonly string[] = []): Config {
  if (named.length === 0) return config;
  for (const id of named) ruleNamed(id);
  // A rule that is asked for by name runs even where the configuration has it off.
  const levels = rules.map(({ id }) => {
    const configured = config.rules[id] === 'off' ? undefined : config.rules[id];
    return [id, named.includes(id) ? configured : 'off'] as const;
  });
  return { ...config, rules: Object.fromEntries(levels) };
}
