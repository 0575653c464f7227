import { execFileSync } from 'node:child_process';
import { generateKeyPairSync, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, readFileSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { parse } from 'yaml';
import { Accounts } from './accounts.js';
import { Faults } from './faults.js';
import { Git } from './git.js';
import { handleRequest, type LoggedRequest } from './http.js';
import { Repository, type Files } from './repository.js';
import { Webhooks } from './webhooks.js';

export type { CheckRun } from './checks.js';
export type { Comment, Review, ReviewComment, Thread } from './discussion.js';
export type { PullRequest } from './pull-request.js';
export type { Files, Repository } from './repository.js';
export { suggestionOf } from './suggestions.js';

export interface RepositoryOptions {
  owner?: string;
  name?: string;
  files?: Files;
  /** A local repository whose objects are read in place, and the commit at which `main` starts. */
  borrow?: { path: string; commit: string };
  isPrivate?: boolean;
  isInstalled?: boolean;
}

const MANIFEST = parse(readFileSync(new URL('../../app.yml', import.meta.url), 'utf8'));
const PRIVATE_KEY = generateKeyPairSync('rsa', { modulusLength: 2048 })
  .privateKey.export({ type: 'pkcs1', format: 'pem' })
  .toString();

/** A strict local GitHub. See README.md in this folder. */
export class StandIn {
  readonly accounts = new Accounts(
    {
      id: 4242,
      slug: MANIFEST.name,
      name: MANIFEST.name,
      permissions: MANIFEST.default_permissions,
      events: MANIFEST.default_events,
    },
    PRIVATE_KEY,
  );
  readonly webhooks = new Webhooks(randomBytes(20).toString('hex'), MANIFEST.default_events);
  readonly faults = new Faults();
  readonly repositories = new Map<string, Repository>();
  readonly requests: LoggedRequest[] = [];
  /** The hash of each blob whose content was sent, each time. */
  readonly sentBlobs: string[] = [];
  /** Codes that the manifest flow may convert, once each. */
  readonly manifestCodes = new Set<string>();
  latencyMs = 0;
  maxTreeEntries = 100_000;
  url = '';
  private readonly directory = mkdtempSync(join(tmpdir(), 'allocfix-stand-in-'));
  private readonly server = createServer((request, response) => void handleRequest(this, request, response));

  static async start({ latencyMs = 0 } = {}) {
    const github = new StandIn();
    github.latencyMs = latencyMs;
    // Closing an idle connection as a client reuses it would be a fault that nobody asked for.
    github.server.keepAliveTimeout = 0;
    await once(github.server.listen(0, '127.0.0.1'), 'listening');
    github.url = `http://127.0.0.1:${(github.server.address() as AddressInfo).port}`;
    return github;
  }

  /** What points a Probot process at this stand-in. */
  get env() {
    return {
      APP_ID: String(this.accounts.app.id),
      PRIVATE_KEY,
      WEBHOOK_SECRET: this.webhooks.secret,
      GHE_HOST: new URL(this.url).host,
      GHE_PROTOCOL: 'http',
      NO_SMEE_SETUP: 'true',
    };
  }

  /** One line for each refused request. */
  get refusals() {
    return this.requests
      .filter((request) => request.refusal)
      .map(({ operation, path, refusal }) => `${operation} ${path}: ${refusal}`);
  }

  requestsTo(operation: string) {
    return this.requests.filter((request) => request.operation === operation);
  }

  async createRepository(options: RepositoryOptions = {}) {
    const count = this.repositories.size;
    const { owner = 'vendor', name = count ? `linux-${count}` : 'linux', files = {}, borrow } = options;
    const git = new Git(mkdtempSync(join(this.directory, 'repository-')), borrow && objectsOf(borrow.path));
    const repository = new Repository(this, git, this.accounts.user(owner, 'Organization'), name);
    repository.isPrivate = options.isPrivate ?? false;
    if (options.isInstalled ?? true) repository.installation = this.accounts.install(owner);
    await repository.setBranch('main', borrow?.commit ?? (await repository.commit(undefined, files)));
    return repository;
  }

  /** Resolves with the first truthy result of `condition`. */
  async waitFor<T>(condition: () => T | Promise<T>, what = String(condition), timeoutMs = 90_000) {
    for (const deadline = Date.now() + timeoutMs; Date.now() < deadline; await sleep(10)) {
      const result = await condition();
      if (result) return result as Exclude<NonNullable<T>, false>;
    }
    throw new Error([`Gave up waiting for ${what}`, ...this.refusals].join('\n'));
  }

  async stop() {
    this.webhooks.close();
    this.server.close();
    this.server.closeAllConnections();
    for (const repository of this.repositories.values()) repository.git.close();
    await rm(this.directory, { recursive: true, force: true, maxRetries: 3 });
  }
}

function objectsOf(path: string) {
  const objects = execFileSync('git', ['-C', path, 'rev-parse', '--git-path', 'objects'], {
    encoding: 'utf8',
  });
  return resolve(path, objects.trim());
}
