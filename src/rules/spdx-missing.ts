import { earlierVersion } from '../analysis/change.js';
import { code } from '../c/quoting.js';
import { endOfLine } from '../c/text.js';
import { LICENSE_RULES_LINK } from '../kernel/links.js';
import { conclude } from '../licence/conclude.js';
import { kindOf, maySpdxApply, type FileKind } from '../licence/file-kind.js';
import { goingWithoutTags, houseReason } from '../licence/house-style.js';
import { moduleLicense } from '../licence/module-license.js';
import { headNotice, wholeFileNotice } from '../licence/notice/file-notice.js';
import { headProse } from '../licence/notice/head.js';
import { doubtAbout, isBelowCode } from '../licence/tag-scope.js';
import { findTag, insertTag, tagLine } from '../licence/tag.js';
import type { Report, Rule, RuleContext } from './rule.js';

/** The kernel's clean-up took a build file of up to this many lines to be too slight for a licence. */
const TRIVIAL_BUILD_LINES = 5;

export const spdxMissing: Rule = {
  id: 'spdx-missing',
  severity: 'warning',
  summary: 'A new source file without an SPDX licence tag, or a tag that was removed',
  link: LICENSE_RULES_LINK,
  kernelOnly: false,
  isConvention: true,
  appliesTo: maySpdxApply,
  check,
};

function check(context: RuleContext): Report[] {
  const { file, change } = context;
  const kind = kindOf(file);
  const removed = kind && removedExpression(context, kind);
  if (!kind || (!change.isNew && removed === undefined)) return [];
  if (!/\S/.test(file.text) || findTag(file)) return [];

  const notice = wholeFileNotice(file, kind);
  if (kind.language === 'build' && !notice && sourceLines(file.text) <= TRIVIAL_BUILD_LINES) return [];

  const witnesses = { notice, module: moduleLicense(file, kind) };
  const { expression, reason } = conclude(context, witnesses, removed || undefined);
  const problem =
    removed === undefined
      ? 'This file has no SPDX tag, so tools cannot tell its licence.'
      : "This change removes the file's SPDX tag, so tools can no longer tell its licence.";
  const evidence = `${reason.charAt(0).toUpperCase()}${reason.slice(1)}.`;
  const report = {
    start: 0,
    end: endOfLine(file.text, 0),
    causedByChange: true,
    notice: houseReason(context, spdxMissing.id, removed === undefined ? goingWithoutTags(kind) : undefined),
  };
  if (expression === undefined) {
    const advice = `Settle the licence with the authors, then add ${code(tagLine(kind.style, '…'))}.`;
    return [{ ...report, message: `${problem} ${evidence} ${advice}` }];
  }
  return [
    {
      ...report,
      message: `${problem} ${evidence} Add ${code(tagLine(kind.style, expression))}.`,
      fix: {
        relies: [],
        splices: [insertTag(file.text, kind, expression)],
        caveat: `Confirm that the file's authors license it under ${code(expression)}.`,
      },
    },
  ];
}

/** Empty where the tag is not to be put back: it may have covered only a part, or other terms have taken its place. */
function removedExpression({ file, change }: RuleContext, kind: FileKind): string | undefined {
  if (!change.deletions.some(({ lines }) => lines.some((line) => /SPDX/i.test(line)))) return undefined;
  const earlier = earlierVersion(file, change).file;
  const tag = findTag(earlier);
  if (!tag || isBelowCode(earlier, kind, tag)) return undefined;
  const wordsOf = (text: string): string => headProse(text, kind).replace(/\W+/g, '');
  const hasNewTerms =
    wordsOf(earlier.text) !== wordsOf(file.text) && headNotice(file, kind)?.kind === 'unrecognised';
  return hasNewTerms || doubtAbout(earlier, kind, tag) !== undefined ? '' : tag.expression;
}

function sourceLines(text: string): number {
  return text.match(/^[ \t]*[^\s#]/gm)?.length ?? 0;
}
