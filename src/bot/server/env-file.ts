import { appendFileSync, chmodSync, readFileSync } from 'node:fs';
import { parseEnv } from 'node:util';
import { formOf } from '../../check/files/encoding.js';
import { SettingsError } from './settings.js';

export const ENV_FILE = '.env';

/** Variables that are already set win over the file, unless they are empty. */
export function loadEnvFile(): void {
  const bytes = readEnvFile();
  const form = formOf(bytes);
  if (form === 'binary' || form === 'utf-32') {
    throw new SettingsError(`Cannot read ${ENV_FILE}: it is neither UTF-8 nor UTF-16 text.`);
  }
  // Node's own loader would take a byte-order mark for part of the first name, and finds nothing in UTF-16.
  const body = form === 'utf-16be' ? Buffer.from(bytes.subarray(0, bytes.length & ~1)).swap16() : bytes;
  const text = body.toString(form === 'text' ? 'utf8' : 'utf16le').replace(/^\uFEFF/, '');
  for (const [name, value] of Object.entries(parseEnv(text) as Record<string, string>)) {
    if (!process.env[name]?.trim()) process.env[name] = value;
  }
}

/** In the encoding that the file has, and for the owner's eyes only. */
export function appendToEnvFile(text: string): void {
  const form = formOf(readEnvFile());
  const bytes = Buffer.from(text, form === 'text' ? 'utf8' : 'utf16le');
  appendFileSync(ENV_FILE, form === 'utf-16be' ? bytes.swap16() : bytes);
  chmodSync(ENV_FILE, 0o600);
}

function readEnvFile(): Buffer {
  try {
    return readFileSync(ENV_FILE);
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code === 'ENOENT') return Buffer.alloc(0);
    throw new SettingsError(`Cannot read ${ENV_FILE}: ${message}`);
  }
}
