import { code, listed } from '../c/quoting.js';
import { isUapi } from '../kernel/folders.js';
import { LICENSE_RULES_LINK } from '../kernel/links.js';
import { gnuLicense, meaningOf, SYSCALL_NOTE, termsOf, withSyscallNote } from '../licence/expression.js';
import { kindOf, maySpdxApply, type FileKind } from '../licence/file-kind.js';
import { houseReason, taggingAlike, type Habit } from '../licence/house-style.js';
import { moduleLicense } from '../licence/module-license.js';
import { headGrant } from '../licence/notice/file-notice.js';
import { isBelowCode, isInSnippet } from '../licence/tag-scope.js';
import { findTag, headTags, type Tag } from '../licence/tag.js';
import { acceptedSpelling, validityOf } from '../licence/validity.js';
import { objections } from '../licence/witnesses.js';
import type { ProposedFix, Report, Rule, RuleContext } from './rule.js';

export const spdxLicense: Rule = {
  id: 'spdx-license',
  severity: 'warning',
  summary: 'An SPDX expression that is invalid, or that the file itself contradicts',
  link: LICENSE_RULES_LINK,
  kernelOnly: false,
  isConvention: true,
  appliesTo: maySpdxApply,
  check,
};

function check(context: RuleContext): Report[] {
  const kind = kindOf(context.file);
  const tag = findTag(context.file);
  if (!kind || !tag) return [];
  return [
    ...(context.mayBeTouched(tag) ? judgeTag(context, kind, tag) : []),
    ...rivalTags(context, kind, tag),
  ];
}

/** Scanners read only the first tag, so a second that names another licence goes unseen. */
function rivalTags(context: RuleContext, kind: FileKind, first: Tag): Report[] {
  const { file } = context;
  const licensesOf = ({ expression }: Tag): string[] =>
    termsOf(expression)?.map(({ id }) => meaningOf(id)) ?? [];
  return [...headTags(file.text, kind)]
    .filter(
      (other) =>
        other.start > first.start &&
        context.mayBeTouched(other) &&
        !isInSnippet(file.text, other) &&
        licensesOf(other).some((id) => !licensesOf(first).includes(id)),
    )
    .map((other) => ({
      start: other.start,
      end: other.end,
      notice: houseReason(context, spdxLicense.id),
      message: `This second tag says ${code(other.expression)}, but the one on line ${file.lineOf(first.start)} says ${code(first.expression)}, and tools read only the first. Ask the authors which is right, and keep one tag.`,
    }));
}

function judgeTag(context: RuleContext, kind: FileKind, tag: Tag): Report[] {
  const { file, repository } = context;
  const sameTags = taggingAlike(
    kind,
    'the files around it have the same tag',
    (other) => other.tag.expression === tag.expression,
  );
  const reportUnless = (habit: Habit | undefined, message: string, fix?: ProposedFix): Report[] => [
    { start: tag.start, end: tag.end, message, fix, notice: houseReason(context, spdxLicense.id, habit) },
  ];
  const report = (message: string, fix?: ProposedFix): Report[] => reportUnless(sameTags, message, fix);

  const validity = validityOf(repository, tag.expression);
  const meant = validity.isValid ? tag.expression : validity.mended;
  const invalid = validity.isValid ? '' : `${validity.problem} `;
  if (meant === undefined)
    return report(
      `${invalid}Licence scanners reject the tag until it names the file's licence by a valid identifier.`,
    );

  const terms = validity.isValid ? validity.terms : (termsOf(meant) ?? []);
  const witnesses = { notice: headGrant(file, kind), module: moduleLicense(file, kind) };
  const against = objections(
    file,
    witnesses,
    terms.map((term) => term.id),
  );
  // A tag below code may be that of a part, under another licence than the file's.
  if (against.length > 0 && !isBelowCode(file, kind, tag)) {
    const conflict = `The tag says ${code(tag.expression)}, but ${listed(against, 'and')}.`;
    return reportUnless(
      undefined,
      `${invalid}${conflict} Ask the authors which is right, and make them agree.`,
    );
  }

  const lacksNote = isUapi(file) && terms.some((term) => gnuLicense(term.id) && !term.exception);
  if (validity.isValid && !lacksNote) return [];
  const problem =
    invalid ||
    `Under \`uapi/\` a GPL-family licence takes \`WITH ${SYSCALL_NOTE}\`, which lets programs under any licence include the header. `;
  const wanted = lacksNote ? withSyscallNote(meant) : meant;
  const accepted = acceptedSpelling(wanted, repository);
  if (accepted === undefined)
    return report(
      `${problem}\`LICENSES/\` does not allow ${code(wanted)}, so settle the licence with the maintainers.`,
    );
  return report(
    `${problem}Write ${code(accepted)}.`,
    tag.isWrapped ? undefined : replaceExpression(tag, accepted),
  );
}

function replaceExpression(tag: Tag, expression: string): ProposedFix {
  return {
    relies: [],
    splices: [{ start: tag.expressionStart, end: tag.end, text: expression }],
    caveat: `Confirm that the file's authors license it under ${code(expression)}.`,
  };
}
