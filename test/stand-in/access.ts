import type { Actor } from './accounts.js';
import { Refusal } from './refusal.js';
import type { Repository } from './repository.js';

const forbidden = () => new Refusal(403, 'Resource not accessible by integration');

function covers(actor: Actor, repository: Repository) {
  if (actor.kind === 'actions') return actor.repository === repository;
  return actor.kind === 'installation' && actor.installation === repository.installation;
}

/** `need` is such as `contents:write`, or several joined by `|` of which one is enough. */
export function authorize(actor: Actor, repository: Repository, need: string) {
  const isWrite = need.endsWith(':write');
  if (actor.kind === 'app' || (isWrite && actor.kind === 'anonymous')) {
    throw new Refusal(401, 'Requires authentication');
  }
  if (actor.kind === 'user') {
    const role = repository.permissionOf(actor.user!.login);
    if (role === 'none') throw new Refusal(404, 'Not Found');
    if (need === 'checks:write') throw new Refusal(403, 'You must authenticate via a GitHub App.');
    if (need === 'contents:write' && role === 'read') throw new Refusal(403, 'Must have push access');
  } else if (!covers(actor, repository)) {
    if (repository.isPrivate) throw new Refusal(404, 'Not Found');
    if (isWrite) throw forbidden();
  } else {
    if (actor.installation?.isSuspended) throw new Refusal(403, 'This installation has been suspended');
    const isGranted = need.split('|').some((one) => {
      const [name, level] = one.split(':');
      return [level, 'write'].includes(actor.permissions![name]);
    });
    if (!isGranted) throw forbidden();
  }
}

/** A fork's branch is open to those who may write to the base, if its pull request allows maintainer edits. */
export function authorizePush(actor: Actor, repository: Repository, branch: string) {
  const isOwn = covers(actor, repository) || actor.user === repository.owner;
  const invitation = repository.pullsFrom(branch).find((pull) => pull.maintainerCanModify);
  authorize(actor, !isOwn && invitation ? invitation.repository : repository, 'contents:write');
}

/** The rules of the branch itself, for a push that changes `paths`. */
export function checkBranchRules(actor: Actor, repository: Repository, branch: string, paths: string[]) {
  if (repository.protectedBranches.has(branch)) {
    const message = `Protected branch update failed for refs/heads/${branch}. Changes must be made through a pull request.`;
    throw new Refusal(422, message, undefined, 'BRANCH_PROTECTION_RULE_VIOLATION');
  }
  if (actor.kind === 'user' || actor.permissions?.workflows === 'write') return;
  const carried = repository.countsCarriedWorkflows
    ? repository.pullsFrom(branch).flatMap((pull) => pull.files.map((file) => file.path))
    : [];
  const workflow = [...paths, ...carried].find((path) => path.startsWith('.github/workflows/'));
  if (workflow) {
    const message = `refusing to allow a GitHub App to create or update workflow \`${workflow}\` without \`workflows\` permission`;
    throw new Refusal(403, message);
  }
}
