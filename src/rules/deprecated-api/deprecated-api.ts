import { buildAt } from '../../kernel/build.js';
import { evidentKind, mayBeKernel } from '../../kernel/code-kind.js';
import { deprecatedLink } from '../../kernel/links.js';
import type { Rule } from '../rule.js';
import { checkMappings } from './kmap.js';
import { checkRcuFlavours, checkRepositoryNames } from './renamed-calls.js';
import { checkUninitializedVar } from './uninitialized-var.js';

export const deprecatedApi: Rule = {
  id: 'deprecated-api',
  severity: 'warning',
  summary: "A call that the kernel, or the repository's own list, has retired",
  link: deprecatedLink(),
  // A repository's own list holds for its tools too.
  kernelOnly: false,
  check(context) {
    const own = checkRepositoryNames(context);
    if (!mayBeKernel(evidentKind(context.file))) return own;
    const taken = new Set(own.map(({ start }) => start));
    const builtIn = [checkMappings, checkRcuFlavours, checkUninitializedVar].flatMap((check) =>
      check(context),
    );
    return [
      ...own,
      ...builtIn.filter(({ start }) => !taken.has(start) && mayBeKernel(buildAt(context, start).kind)),
    ];
  },
};
