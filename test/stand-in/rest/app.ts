import { found, Refusal } from '../refusal.js';
import { timestamp } from '../values.js';
import type { Delivery } from '../webhooks.js';
import { created, link, ok, pageSize, type Call, type Routes } from './route.js';

const succeeded = ({ status }: Delivery) => status >= 200 && status < 400;

const deliveryOf = ({ github, params }: Call) =>
  found(github.webhooks.deliveries.find(({ id }) => id === BigInt(params.delivery_id)));

function deliveryJson(delivery: Delivery) {
  const failure = delivery.status ? `Invalid HTTP Response: ${delivery.status}` : 'failed to connect to host';
  return {
    id: delivery.id,
    guid: delivery.guid,
    delivered_at: timestamp(delivery.deliveredAt),
    redelivery: delivery.isRedelivery,
    duration: delivery.durationMs / 1000,
    status: succeeded(delivery) ? 'OK' : failure,
    status_code: delivery.status,
    event: delivery.name,
    action: delivery.payload.action ?? null,
    installation_id: delivery.payload.installation?.id ?? null,
    repository_id: delivery.payload.repository?.id ?? null,
  };
}

function listDeliveries(call: Call) {
  const { cursor, status } = call.params;
  if (cursor && !/^v1_\d+$/.test(cursor)) throw new Refusal(400, 'Invalid cursor');
  const rest = call.github.webhooks.deliveries
    .filter((delivery) => !cursor || delivery.id <= BigInt(cursor.slice(3)))
    .filter((delivery) => !status || succeeded(delivery) === (status === 'success'))
    .reverse();
  const next = rest[pageSize(call)];
  const headers = next && { link: link(call, 'next', 'cursor', `v1_${next.id}`) };
  return { ...ok(rest.slice(0, pageSize(call)).map(deliveryJson)), headers };
}

function createToken({ github: { accounts }, params }: Call) {
  const installations = [...accounts.installations.values()];
  const installation = found(installations.find(({ id }) => id === Number(params.installation_id)));
  if (installation.isSuspended) throw new Refusal(403, 'This installation has been suspended');
  return created(accounts.installationToken(installation));
}

function convertManifest({ github, params }: Call) {
  if (!github.manifestCodes.delete(params.code)) throw new Refusal(404, 'Not Found');
  const { app, privateKey } = github.accounts;
  return created({
    ...app,
    html_url: `${github.url}/apps/${app.slug}`,
    client_id: 'client-id',
    client_secret: 'client-secret',
    webhook_secret: github.webhooks.secret,
    pem: privateKey,
  });
}

export const APP_ROUTES: Routes = {
  'apps/get-authenticated': ['jwt', ({ github }) => ok(github.accounts.app)],
  'apps/create-installation-access-token': ['jwt', createToken],
  'apps/create-from-manifest': ['nothing', convertManifest],
  'apps/list-webhook-deliveries': ['jwt', listDeliveries],
  'apps/get-webhook-delivery': [
    'jwt',
    (call) => {
      const delivery = deliveryOf(call);
      const headers = { 'X-GitHub-Delivery': delivery.guid, 'X-GitHub-Event': delivery.name };
      const response = { headers: {}, payload: '' };
      return ok({ ...deliveryJson(delivery), request: { headers, payload: delivery.payload }, response });
    },
  ],
  'apps/redeliver-webhook-delivery': [
    'jwt',
    (call) => {
      void call.github.webhooks.deliver(deliveryOf(call), true);
      return { status: 202, body: {} };
    },
  ],
  'users/get-authenticated': [
    'nothing',
    ({ actor }) => {
      if (actor.kind === 'user') return ok(actor.user);
      if (!actor.user) throw new Refusal(401, 'Requires authentication');
      throw new Refusal(403, 'Resource not accessible by integration');
    },
  ],
  'users/get-by-username': [
    'nothing',
    ({ github, actor, params }) => {
      if (actor.kind === 'app') throw new Refusal(401, 'Bad credentials');
      return ok(found(github.accounts.users.get(params.username)));
    },
  ],
};
