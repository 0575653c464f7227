import { LICENSE_RULES_LINK } from '../links.js';
import type { ProposedFix, Report, Rule, RuleContext } from '../rule.js';
import { gnuLicense, meaningOf, SYSCALL_NOTE, termsOf, withSyscallNote } from './expression.js';
import { type FileKind, isUapi, kindOf, maySpdxApply } from './file-kind.js';
import { moduleLicense } from './module-license.js';
import { headNotice } from './notice.js';
import { findTag, headTags, KEYWORD, type Tag } from './tag.js';
import { acceptedSpelling, validityOf } from './validity.js';
import { objections } from './witnesses.js';
import { code, listed } from '../wording.js';

export const spdxLicense: Rule = {
  id: 'spdx-license',
  severity: 'warning',
  summary: 'An SPDX expression that is invalid, or that the file itself contradicts',
  link: LICENSE_RULES_LINK,
  kernelOnly: false,
  appliesTo: maySpdxApply,
  page: {
    why: `Tools trust the tag, so one that they cannot parse, or that says something other than the file does, misstates the licence. The rule reports:

- An expression that does not parse, or names a licence or an exception that is not in the repository's \`LICENSES/\` folder. Without that folder, the SPDX License List decides. \`GPL-2.0\` and \`GPL-2.0-only\` are both right.
- A tag that leaves out a licence which the notice grants, or differs from it in version or in "only" against "or later".
- A second tag at the top of the file that names another licence.
- A plain GPL tag in a module that declares itself dual-licensed, and a free licence in one that declares itself proprietary.
- A GPL-family identifier in a C file or header under \`uapi/\` without \`WITH ${SYSCALL_NOTE}\`.`,
    fixes:
      'Every fix changes a legal statement, so it is `review`: the nearest identifier for a typo, the spelling that `LICENSES/` uses, or the system-call note. A typo is mended only where one identifier is nearest and has the same version numbers. A contradiction has no fix: the message shows both sides, and the authors must say which is right.',
    example: {
      path: 'drivers/misc/gauge.c',
      before: `// ${KEYWORD} GPL-2.0-or-latter\nint gauge_level;\n`,
      after: `// ${KEYWORD} GPL-2.0-or-later\nint gauge_level;\n`,
    },
    notes: `These are common and lawful, and are not reported: \`MODULE_LICENSE("GPL")\` beside a permissive or dual tag, \`"GPL v2"\` beside an "or later" tag, and a dual tag beside a notice that spells out only one of its licences. A notice that is not recognised contradicts nothing.

\`LICENSES/\` may be in the kernel's format (\`Valid-License-Identifier\` lines) or hold one file named after each licence. Differences from the kernel's \`scripts/spdxcheck.py\`:

| Case | \`spdxcheck.py\` | allocfix | Reason |
|---|---|---|---|
| Documentation, data and templates | judged | not read | They are not source files. All that the script rejects in Linux 6.12 is of this kind: one \`CC0-1.0\` table, and 129 Jinja templates with a valid tag, whose comment end it takes for a part of the expression. |
| A contradiction, a second tag, or a missing system-call note | passes | reported | The script reads only the first tag. \`make headers_install\` fails on a GPL header without the note. |
| A tag below line 15, or with a misspelt keyword | not seen | judged | It is still the file's statement of its licence. |
| Three licences in a row, as in \`A OR B OR C\` | rejected | passes | SPDX allows it, and the kernel's licence rules give it as an example. |
| The edge of a boxed comment after the expression | rejected | passes | It is no part of the expression. |
| \`GPL-2.0-only\` or \`GPL-2.0-or-later\` where \`LICENSES/\` has only the older spelling | rejected | passes | They mean the same. |`,
  },
  check,
};

function check(context: RuleContext): Report[] {
  const kind = kindOf(context.file);
  const tag = kind && findTag(context.file, kind);
  if (!kind || !tag) return [];
  return [
    ...(context.mayBeTouched(tag) ? judgeTag(context, kind, tag) : []),
    ...rivalTags(context, kind, tag),
  ];
}

/** Scanners read only the first tag, so a second that names another licence goes unseen. */
function rivalTags({ file }: RuleContext, kind: FileKind, first: Tag): Report[] {
  const licensesOf = ({ expression }: Tag): string[] =>
    termsOf(expression)?.map(({ id }) => meaningOf(id)) ?? [];
  return [...headTags(file.text, kind)]
    .filter(
      (other) => other.start > first.start && licensesOf(other).some((id) => !licensesOf(first).includes(id)),
    )
    .map((other) => ({
      start: other.start,
      end: other.end,
      message: `This second tag says ${code(other.expression)}, but the one on line ${file.lineOf(first.start)} says ${code(first.expression)}, and tools read only the first. Ask the authors which is right, and keep one tag.`,
    }));
}

function judgeTag({ file, repository }: RuleContext, kind: FileKind, tag: Tag): Report[] {
  const report = (message: string, fix?: ProposedFix): Report[] => [
    { start: tag.start, end: tag.end, message, fix },
  ];

  const validity = validityOf(tag.expression, repository);
  const meant = validity.isValid ? tag.expression : validity.mended;
  const invalid = validity.isValid ? '' : `${validity.problem} `;
  if (meant === undefined)
    return report(
      `${invalid}Licence scanners reject the tag until it names the file's licence by a valid identifier.`,
    );

  const terms = validity.isValid ? validity.terms : (termsOf(meant) ?? []);
  const witnesses = { notice: headNotice(file, kind), module: moduleLicense(file, kind) };
  const against = objections(
    file,
    witnesses,
    terms.map((term) => term.id),
  );
  if (against.length > 0) {
    const conflict = `The tag says ${code(tag.expression)}, but ${listed(against, 'and')}.`;
    return report(`${invalid}${conflict} Ask the authors which is right, and make them agree.`);
  }

  const lacksNote = isUapi(file.path, kind) && terms.some((term) => gnuLicense(term.id) && !term.exception);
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
  return report(`${problem}Write ${code(accepted)}.`, replaceExpression(tag, accepted));
}

function replaceExpression(tag: Tag, expression: string): ProposedFix {
  return {
    safety: 'review',
    splices: [{ start: tag.expressionStart, end: tag.end, text: expression }],
    caveat: `Confirm that the file's authors license it under ${code(expression)}.`,
  };
}
