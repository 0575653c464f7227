import { createPrivateKey } from 'node:crypto';
import { getPrivateKey } from '@probot/get-private-key';
import { z } from 'zod';

export class SettingsError extends Error {
  override readonly name = 'SettingsError';
}

/** What Probot uses when it is given no secret, so anyone can sign with it. */
export const PUBLIC_SECRET = 'development';

export const NO_SECRET = `WEBHOOK_SECRET must be set to the app's webhook secret, and not to "${PUBLIC_SECRET}". Without one, anyone could send commands in a maintainer's name.`;

function wholeNumber(min: number, max: number): z.ZodCoercedNumber {
  const error = `must be a whole number from ${min} to ${max}`;
  return z.coerce.number({ error }).int({ error }).min(min, { error }).max(max, { error });
}

function oneOf<const Values extends readonly string[]>(...values: Values): z.ZodType<Values[number]> {
  return z.enum(values, { error: `must be one of ${values.join(', ')}` });
}

const ENVIRONMENT = z.object({
  APP_ID: wholeNumber(1, Number.MAX_SAFE_INTEGER).optional(),
  WEBHOOK_SECRET: z.string().optional(),
  WEBHOOK_PATH: z.string().startsWith('/', 'must start with /').default('/api/github/webhooks'),
  WEBHOOK_PROXY_URL: z.url({ protocol: /^https?$/, error: 'must be an http or https URL' }).optional(),
  HOST: z.string().default('localhost'),
  PORT: wholeNumber(1, 65_535).default(3000),
  GHE_HOST: z
    .string()
    .regex(/^[^/\s]+$/, 'must be a host such as github.example.com, with no protocol or path')
    .optional(),
  GHE_PROTOCOL: oneOf('https', 'http').default('https'),
  GH_ORG: z.string().optional(),
  NODE_ENV: z.string().optional(),
  LOG_LEVEL: oneOf('trace', 'debug', 'info', 'warn', 'error', 'fatal', 'silent').default('info'),
  LOG_FORMAT: oneOf('json', 'pretty').optional(),
  LOG_LEVEL_IN_STRING: oneOf('true', 'false').default('false'),
  LOG_MESSAGE_KEY: z.string().default('msg'),
  SENTRY_DSN: z.string().optional(),
  REDIS_URL: z.url({ protocol: /^rediss?$/, error: 'must be a redis:// or rediss:// URL' }).optional(),
  ALLOCFIX_ROLE: oneOf('all', 'receiver', 'worker').default('all'),
  ALLOCFIX_CONCURRENCY: wholeNumber(1, 1000).default(8),
  ALLOCFIX_THREADS: wholeNumber(1, 256).optional(),
  ALLOCFIX_RETRY_DELAY_MS: wholeNumber(1, 600_000).default(1000),
  ALLOCFIX_LEASE_MS: wholeNumber(500, 600_000).default(30_000),
  ALLOCFIX_DRAIN_SECONDS: wholeNumber(0, 3600).default(25),
  ALLOCFIX_CATCH_UP_MINUTES: wholeNumber(0, 4320).default(90),
});

/** Named as in the environment; docs/operating.md describes each. */
export type Settings = Readonly<z.infer<typeof ENVIRONMENT>>;

export const SETTING_NAMES = Object.keys(ENVIRONMENT.shape);

export interface Credentials {
  readonly appId: number;
  readonly privateKey: string;
}

/** An empty variable counts as unset. */
function withoutEmpty(env: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
  return Object.fromEntries(Object.entries(env).filter(([, value]) => value?.trim()));
}

/** No message repeats a value, which may be a secret. */
export function readSettings(env: NodeJS.ProcessEnv): Settings {
  const { data, error } = ENVIRONMENT.safeParse(withoutEmpty(env));
  if (error) {
    const problems = new Set(error.issues.map(({ path, message }) => `${path.join('.')} ${message}.`));
    throw new SettingsError([...problems].join('\n'));
  }
  if (data.ALLOCFIX_ROLE !== 'all' && !data.REDIS_URL) {
    throw new SettingsError(
      `ALLOCFIX_ROLE=${data.ALLOCFIX_ROLE} needs REDIS_URL, through which the roles share jobs.`,
    );
  }
  return data;
}

/** `undefined` means that the app is yet to be registered. */
export function readCredentials(settings: Settings, variables: NodeJS.ProcessEnv): Credentials | undefined {
  const env = withoutEmpty(variables);
  const { APP_ID: appId } = settings;
  if (appId === undefined) {
    if (settings.NODE_ENV !== 'production' && !env.PRIVATE_KEY && !env.PRIVATE_KEY_PATH) return undefined;
    throw new SettingsError('APP_ID must be set to the number on the settings page of the GitHub App.');
  }
  const privateKey = readPrivateKey(env);
  const hasSecret = (settings.WEBHOOK_SECRET ?? PUBLIC_SECRET) !== PUBLIC_SECRET;
  if (!hasSecret && settings.ALLOCFIX_ROLE !== 'worker') throw new SettingsError(NO_SECRET);
  return { appId, privateKey };
}

function readPrivateKey(env: NodeJS.ProcessEnv): string {
  try {
    const key = getPrivateKey({ env });
    if (key) return createPrivateKey(key).export({ type: 'pkcs8', format: 'pem' }).toString();
  } catch (error) {
    const source =
      ['PRIVATE_KEY', 'PRIVATE_KEY_PATH'].find((name) => env[name]) ?? 'The .pem file in this folder';
    throw new SettingsError(`${source} does not give a usable private key: ${(error as Error).message}`);
  }
  throw new SettingsError("PRIVATE_KEY or PRIVATE_KEY_PATH must be set to the GitHub App's private key.");
}

export function webUrl({ GHE_HOST, GHE_PROTOCOL }: Settings): string {
  return GHE_HOST ? `${GHE_PROTOCOL}://${GHE_HOST}` : 'https://github.com';
}

export function apiUrl(settings: Settings): string {
  return settings.GHE_HOST ? `${webUrl(settings)}/api/v3` : 'https://api.github.com';
}
