import { createPublicKey, randomBytes, verify } from 'node:crypto';
import { Refusal } from './refusal.js';
import type { Repository } from './repository.js';
import { remember, timestamp } from './values.js';

export interface User {
  login: string;
  id: number;
  node_id: string;
  type: 'User' | 'Bot' | 'Organization';
}

export type Permissions = Record<string, string>;

export interface App {
  id: number;
  slug: string;
  name: string;
  permissions: Permissions;
  events: string[];
}

export interface Installation {
  id: number;
  account: User;
  /** Lower one to act out an installation that has not approved it. */
  permissions: Permissions;
  isSuspended: boolean;
}

/** Who made a request. */
export interface Actor {
  kind: 'anonymous' | 'app' | 'installation' | 'actions' | 'user';
  user?: User;
  app?: App;
  permissions?: Permissions;
  installation?: Installation;
  repository?: Repository;
  expiresAt?: number;
}

const ACTIONS_APP = {
  id: 15368,
  slug: 'github-actions',
  name: 'GitHub Actions',
  permissions: {},
  events: [],
};
const ACTIONS_PERMISSIONS = { checks: 'write', contents: 'read', metadata: 'read', pull_requests: 'write' };

export const identityOf = ({ id, login }: User) => ({
  name: login,
  email: `${id}+${login}@users.noreply.github.com`,
});

/** Users, installations and their credentials. */
export class Accounts {
  readonly users = new Map<string, User>();
  readonly installations = new Map<string, Installation>();
  readonly bot: User;
  private readonly tokens = new Map<string, Actor>();

  constructor(
    readonly app: App,
    /** Replace it to act out a key that was revoked. */
    public privateKey: string,
  ) {
    this.bot = this.user(`${app.slug}[bot]`);
  }

  /** Creates the account when it is first named. */
  user(login: string, type: User['type'] = login.endsWith('[bot]') ? 'Bot' : 'User') {
    const id = 1000 + this.users.size;
    return remember(this.users, login, () => ({ login, id, node_id: `U_${id}`, type }));
  }

  userOf({ email }: { email: string }) {
    return [...this.users.values()].find((user) => identityOf(user).email === email);
  }

  install(login: string) {
    return remember(this.installations, login, () => ({
      id: 100 + this.installations.size,
      account: this.user(login),
      permissions: { ...this.app.permissions },
      isSuspended: false,
    }));
  }

  installationToken(installation: Installation) {
    const expiresAt = Date.now() + 3_600_000;
    const { permissions } = installation;
    const actor = { user: this.bot, app: this.app, installation, permissions, expiresAt };
    const token = this.issue(`ghs_${this.app.id}_`, { kind: 'installation', ...actor });
    return { token, expires_at: timestamp(expiresAt), permissions, repository_selection: 'all' };
  }

  userToken(login: string) {
    return this.issue('ghp_', { kind: 'user', user: this.user(login) });
  }

  actionsToken(repository: Repository, permissions: Permissions = ACTIONS_PERMISSIONS) {
    const user = this.user('github-actions[bot]');
    const actor = { user, app: ACTIONS_APP, repository, permissions: { metadata: 'read', ...permissions } };
    return this.issue('ghs_', { kind: 'actions', ...actor });
  }

  expireInstallationTokens() {
    for (const actor of this.tokens.values()) if (actor.installation) actor.expiresAt = 0;
  }

  installationOf(header = '') {
    return this.tokens.get(header.split(' ')[1])?.installation;
  }

  authenticate(header: string | undefined): Actor {
    if (!header) return { kind: 'anonymous' };
    const credential = header.replace(/^(token|bearer) /i, '');
    const actor = this.tokens.get(credential);
    if (actor && (actor.expiresAt ?? Infinity) > Date.now()) return actor;
    if (/^bearer /i.test(header) && this.isAppJwt(credential)) return { kind: 'app', app: this.app };
    throw new Refusal(401, 'Bad credentials');
  }

  private issue(prefix: string, actor: Actor) {
    const token = prefix + randomBytes(40).toString('hex');
    this.tokens.set(token, actor);
    return token;
  }

  private isAppJwt(jwt: string) {
    const [header, payload, signature] = jwt.split('.');
    if (!signature) return false;
    const [signed, key] = [Buffer.from(`${header}.${payload}`), createPublicKey(this.privateKey)];
    if (!verify('RSA-SHA256', signed, key, Buffer.from(signature, 'base64url'))) return false;
    const { iss, iat, exp } = JSON.parse(Buffer.from(payload, 'base64url').toString());
    const now = Date.now() / 1000;
    return Number(iss) === this.app.id && iat <= now && exp > now && exp <= now + 600;
  }
}
