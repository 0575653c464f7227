import { createHmac } from 'node:crypto';
import type { ApplicationFunctionOptions, Probot } from 'probot';
import { type Route, statusRoutes } from './bot/server/routes.js';
import { Service } from './bot/server/service.js';
import { NO_SECRET, PUBLIC_SECRET, readSettings, SettingsError } from './bot/server/settings.js';
import { stopOnSignals } from './bot/server/signals.js';

/** The app for `probot run`, or for a Probot of your own. `allocfix serve` runs the same service. */
export default async function allocfix(app: Probot, options?: ApplicationFunctionOptions): Promise<void> {
  const routes: Route[] = [];
  const isServed = tryToAdd(
    async (request, response) => (await routes[0]?.(request, response)) ?? false,
    options,
  );
  if (isServed && (await acceptsPublicSecret(app))) throw new SettingsError(NO_SECRET);

  const service = await Service.start(app, readSettings(process.env));
  if (!isServed) return;
  await service.watchCredentials();
  routes.push(statusRoutes(service));
  stopOnSignals(() => service.stop(), app.log);
  void service.catchUp();
}

/** A Probot without a server, which is fed through `receive`, throws here. */
function tryToAdd(route: Route, options: ApplicationFunctionOptions | undefined): boolean {
  try {
    options?.addHandler(route);
    return options !== undefined;
  } catch {
    return false;
  }
}

async function acceptsPublicSecret(app: Probot): Promise<boolean> {
  const signature = createHmac('sha256', PUBLIC_SECRET).update('probe').digest('hex');
  return app.webhooks.verify('probe', `sha256=${signature}`);
}
