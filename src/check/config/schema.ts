import * as z from 'zod/mini';
import { KERNEL_VERSION, withoutBranchPrefix } from '../../kernel/releases.js';
import { parseWithLibrary } from '../../licence/spdx-list.js';
import { rules } from '../../rules/index.js';
import { DEFAULT_CONFIG } from './config.js';

const LEVELS = ['error', 'warning', 'notice', 'off'] as const;

const must = (be: string): { error: string } => ({ error: `must be ${be}` });

const aVersion = must('a kernel version such as "6.1"');
const aCount = must('a whole number, 0 or more');
const anIdentifier = must('a C identifier');
const aLicense = must('an SPDX licence expression such as GPL-2.0-only');
const aPattern = must('a path pattern such as "drivers/staging/**"');

const identifier = z.string(anIdentifier).check(z.regex(/^[A-Za-z_][A-Za-z0-9_]*$/, anIdentifier));
const version = z
  .string(aVersion)
  .check(
    z.regex(new RegExp(`^(linux-)?${KERNEL_VERSION.source.slice(1)}`), aVersion),
    z.overwrite(withoutBranchPrefix),
  );
const level = z.enum(LEVELS, must('error, warning, notice or off'));

/** The description goes into the JSON schema, from which editors show it. */
function described<Schema extends z.ZodMiniType>(description: string, schema: Schema): Schema {
  return schema.check(z.describe(description));
}

export const ruleLevelsSchema = z.strictObject(
  Object.fromEntries(
    rules.map((rule) => [
      rule.id,
      described(`${rule.summary} Default: ${rule.severity}.`, z.optional(level)),
    ]),
  ),
  must('a mapping from rule ids to severities, such as { bug: off }'),
);

export const retiredNameSchema = z.strictObject(
  {
    name: described('The retired function or macro.', identifier),
    use: described('What replaces it, with the same arguments.', z.optional(identifier)),
    why: described('A sentence for the comment.', z.optional(z.string(must('text')))),
  },
  must('a mapping such as { name: old_call, use: new_call }'),
);

const pattern = z.string(aPattern).check(z.regex(/[^!/]/, aPattern), z.maxLength(1000, aPattern));

export const configSchema = z
  .strictObject(
    {
      kernel: described(
        "The oldest kernel that fixes must compile on. Default: the repository's own, else 5.10.",
        z.optional(version),
      ),
      newestKernel: described(
        'The newest kernel that the code must build on. Calls that it no longer has are errors.',
        z.optional(version),
      ),
      ignore: described(
        "Files and folders that are not checked, as globs from the repository's root.",
        z._default(z.array(pattern, must('a list of path patterns')), []),
      ),
      rules: described('Another severity for a rule, or off.', z._default(ruleLevelsSchema, {})),
      failOn: described(
        'The lowest severity that fails the check.',
        z._default(
          z.enum(['error', 'warning', 'never'], must('error, warning or never')),
          DEFAULT_CONFIG.failOn,
        ),
      ),
      maxComments: described(
        'The most inline comments in a review. The rest go into the check run.',
        z._default(z.int(aCount).check(z.minimum(0, aCount)), DEFAULT_CONFIG.maxComments),
      ),
      imported: described(
        'Whether findings in commits merged or picked from upstream are notices, or checked like any other.',
        z._default(z.enum(['notice', 'check'], must('notice or check')), DEFAULT_CONFIG.imported),
      ),
      license: described(
        'The SPDX licence proposed for new files that carry no notice.',
        z.optional(z.string(aLicense).check(z.refine(isLicenseExpression, aLicense))),
      ),
      signoff: described(
        "Whether the app's commits carry its own Signed-off-by line. With no key, they do if all the pull request's commits are signed off.",
        z._default(z.boolean(must('true or false')), DEFAULT_CONFIG.signoff),
      ),
      deprecated: described(
        'More retired calls for the deprecated-api rule.',
        z._default(z.array(retiredNameSchema, must('a list')), []),
      ),
    },
    must('a mapping of keys to values, such as `failOn: error`'),
  )
  .check(z.meta({ title: 'allocfix configuration', description: '.github/allocfix.yml' }));

export function isLicenseExpression(text: string): boolean {
  return text.length <= 1000 && parseWithLibrary(text) !== undefined;
}
