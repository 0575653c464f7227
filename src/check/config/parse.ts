import type { Config } from './config.js';

/** @throws ConfigError */
export async function parseConfig(bytes: Uint8Array, path: string): Promise<Config> {
  // The YAML and schema libraries take longer to load than a small change takes to check.
  const { readConfig } = await import('./reader.js');
  return readConfig(bytes, path);
}
