import type { Change } from '../analysis/change.js';
import { code } from '../c/quoting.js';
import { endOfLine } from '../c/text.js';
import { LICENSE_RULES_LINK } from '../kernel/links.js';
import { conclude } from '../licence/conclude.js';
import { kindOf, maySpdxApply } from '../licence/file-kind.js';
import { moduleLicense } from '../licence/module-license.js';
import { wholeFileNotice } from '../licence/notice.js';
import { expressionOnLine, findTag, insertTag, tagLine } from '../licence/tag.js';
import type { Report, Rule, RuleContext } from './rule.js';

/** The kernel's clean-up took a build file of up to this many lines to be too slight for a licence. */
const TRIVIAL_BUILD_LINES = 5;
/** A tag deleted below this line was text that the file prints. */
const LAST_TAG_LINE = 40;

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
  const removed = removedExpression(change);
  if (!change.isNew && removed === undefined) return [];
  const kind = kindOf(file);
  if (!kind || !/\S/.test(file.text) || findTag(file)) return [];

  const notice = wholeFileNotice(file, kind);
  if (kind.language === 'build' && !notice && sourceLines(file.text) <= TRIVIAL_BUILD_LINES) return [];

  const witnesses = { notice, module: moduleLicense(file, kind) };
  const { expression, reason } = conclude(context, witnesses, removed || undefined);
  const problem =
    removed === undefined
      ? 'This file has no SPDX tag, so tools cannot tell its licence.'
      : "This change removes the file's SPDX tag, so tools can no longer tell its licence.";
  const evidence = `${reason.charAt(0).toUpperCase()}${reason.slice(1)}.`;
  const report = { start: 0, end: endOfLine(file.text, 0), causedByChange: true };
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

function removedExpression({ deletions }: Change): string | undefined {
  return deletions
    .filter(({ afterLine }) => afterLine < LAST_TAG_LINE)
    .flatMap(({ lines }) => lines.map(expressionOnLine))
    .find((expression) => expression !== undefined);
}

function sourceLines(text: string): number {
  return text.match(/^[ \t]*[^\s#]/gm)?.length ?? 0;
}
