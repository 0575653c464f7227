import parseLicense from 'spdx-expression-parse';
import * as z from 'zod';
import { KERNEL_VERSION, withoutBranchPrefix } from '../../kernel/releases.js';
import { rules } from '../../rules/index.js';
import { DEFAULT_CONFIG } from './config.js';

const LEVELS = ['error', 'warning', 'notice', 'off'] as const;

const must = (be: string): { error: string } => ({ error: `must be ${be}` });

const aVersion = must('a kernel version such as "6.1"');
const aCount = must('a whole number, 0 or more');
const anIdentifier = must('a C identifier');
const aLicense = must('an SPDX licence expression such as GPL-2.0-only');
const aPattern = must('a path pattern such as "drivers/staging/**"');

const identifier = z.string(anIdentifier).regex(/^[A-Za-z_][A-Za-z0-9_]*$/, anIdentifier);
const version = z
  .string(aVersion)
  .regex(new RegExp(`^(linux-)?${KERNEL_VERSION.source.slice(1)}`), aVersion)
  .overwrite(withoutBranchPrefix);
const level = z.enum(LEVELS, must('error, warning, notice or off'));

export const ruleLevelsSchema = z.strictObject(
  Object.fromEntries(
    rules.map((rule) => [rule.id, level.optional().describe(`${rule.summary} Default: ${rule.severity}.`)]),
  ),
  must('a mapping from rule ids to severities, such as { bug: off }'),
);

export const retiredNameSchema = z.strictObject(
  {
    name: identifier.describe('The retired function or macro.'),
    use: identifier.optional().describe('What replaces it, with the same arguments.'),
    why: z.string(must('text')).optional().describe('A sentence for the comment.'),
  },
  must('a mapping such as { name: old_call, use: new_call }'),
);

export const configSchema = z
  .strictObject(
    {
      kernel: version
        .optional()
        .describe("The oldest kernel that fixes must compile on. Default: the repository's own, else 5.10."),
      newestKernel: version
        .optional()
        .describe('The newest kernel that the code must build on. Calls that it no longer has are errors.'),
      ignore: z
        .array(
          z.string(aPattern).regex(/[^!/]/, aPattern).max(1000, aPattern),
          must('a list of path patterns'),
        )
        .default([])
        .describe("Files and folders that are not checked, as globs from the repository's root."),
      rules: ruleLevelsSchema.default({}).describe('Another severity for a rule, or off.'),
      failOn: z
        .enum(['error', 'warning', 'never'], must('error, warning or never'))
        .default(DEFAULT_CONFIG.failOn)
        .describe('The lowest severity that fails the check.'),
      maxComments: z
        .int(aCount)
        .min(0, aCount)
        .default(DEFAULT_CONFIG.maxComments)
        .describe('The most inline comments in a review. The rest go into the check run.'),
      imported: z
        .enum(['notice', 'check'], must('notice or check'))
        .default(DEFAULT_CONFIG.imported)
        .describe(
          'Whether findings in commits merged or picked from upstream are notices, or checked like any other.',
        ),
      license: z
        .string(aLicense)
        .refine(isLicenseExpression, aLicense)
        .optional()
        .describe('The SPDX licence proposed for new files that carry no notice.'),
      signoff: z
        .boolean(must('true or false'))
        .default(DEFAULT_CONFIG.signoff)
        .describe(
          "Whether the app's commits carry its own Signed-off-by line. With no key, they do if all the pull request's commits are signed off.",
        ),
      deprecated: z
        .array(retiredNameSchema, must('a list'))
        .default([])
        .describe('More retired calls for the deprecated-api rule.'),
    },
    must('a mapping of keys to values, such as `failOn: error`'),
  )
  .meta({ title: 'allocfix configuration', description: '.github/allocfix.yml' });

export function isLicenseExpression(text: string): boolean {
  if (text.length > 1000) return false;
  try {
    parseLicense(text);
    return true;
  } catch {
    return false;
  }
}
