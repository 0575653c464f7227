import { authorize } from '../access.js';
import { validateRequest, type Operation } from '../openapi.js';
import { found, Refusal } from '../refusal.js';
import { APP_ROUTES } from './app.js';
import { CHECK_ROUTES } from './checks.js';
import { COMMENT_ROUTES } from './comments.js';
import { GIT_ROUTES } from './git.js';
import { REPOSITORY_ROUTES } from './repositories.js';
import type { Call } from './route.js';

const ROUTES = { ...APP_ROUTES, ...CHECK_ROUTES, ...COMMENT_ROUTES, ...GIT_ROUTES, ...REPOSITORY_ROUTES };

export async function runRest(operation: Operation, path: string, call: Omit<Call, 'params' | 'repository'>) {
  if (!ROUTES[operation.id]) throw new Refusal(501, `The stand-in does not implement ${operation.id}`);
  const [need, handle] = ROUTES[operation.id];
  const { github, actor } = call;
  const params = validateRequest(operation, path, call.url.searchParams, call.body);
  if (/\.(diff|patch)\b/.test(call.accept))
    throw new Refusal(406, 'The diff is too large', [{ code: 'too_large' }]);
  if (need === 'jwt' && actor.kind !== 'app') throw new Refusal(401, 'A JSON web token could not be decoded');
  const repository = params.repo && found(github.repositories.get(`${params.owner}/${params.repo}`));
  if (need.includes(':')) {
    // The git data API does not honour maintainer edits.
    const isForeignFork = repository.parent && !repository.installation && actor.kind !== 'user';
    if (need === 'contents:write' && isForeignFork) throw new Refusal(404, 'Not Found');
    authorize(actor, repository, need);
  }
  return handle({ ...call, body: call.body ?? {}, params, repository });
}
