import { LICENSE_RULES_LINK } from '../links.js';
import type { Change, Report, Rule, RuleContext } from '../rule.js';
import { endOfLine } from './comments.js';
import { conclude } from './conclude.js';
import { kindOf, maySpdxApply } from './file-kind.js';
import { moduleLicense } from './module-license.js';
import { wholeFileNotice } from './notice.js';
import { expressionOnLine, findTag, insertTag, tagLine } from './tag.js';
import { code } from '../wording.js';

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
  appliesTo: maySpdxApply,
  page: {
    why: 'Every source file states its licence in one `SPDX-License-Identifier` line, which tools can read and which stays with the file when it is copied. Without the tag, each reader has to work the licence out from a notice, or guess it.',
    fixes: `A licence is a legal statement, so the fix is always \`review\`, and it only adds a line: no notice or copyright line is removed. The licence is the first of these that applies:

1. The tag that the change removed.
2. The file's notice: a GPL or LGPL version, "only" or "or later"; MIT, X11, ISC, 0BSD, the BSD variants, OpenIB, Apache-2.0, MPL or Zlib; or a choice between two of them.
3. With no trace of a licence in the file, \`license:\` from the configuration, else the top-level licence file, which gives \`GPL-2.0\` in a kernel tree.

In a C file or header under \`uapi/\`, each GPL-family identifier takes \`WITH Linux-syscall-note\`.

There is no fix where the notice is not recognised, adds terms of its own, or may cover only a part of the file; where it names the GPL with neither a version nor a reference to \`COPYING\`; where \`MODULE_LICENSE()\` does not agree; or where the licence is not in the repository's \`LICENSES/\` folder. The message then shows what each witness says.`,
    example: {
      path: 'drivers/misc/gauge.c',
      before: `/*
 * Distributed under the GNU General Public License, version 2 or later.
 */
int gauge_level;
`,
      after: `// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Distributed under the GNU General Public License, version 2 or later.
 */
int gauge_level;
`,
    },
    notes: `The rule reads C, headers, assembly, linker scripts, device trees, Rust and scripts (by extension, or by a \`#!\` line in a file that has none). A Makefile, Kbuild or Kconfig file needs a tag only above five lines of source, or if it carries a notice. Documentation, data, binaries and empty files need none. An existing file is reported only when the change removes its tag.

The method is that of the kernel's clean-up of 2017 (commit b24413180f), which concluded a licence only where two scanners agreed. Here the two witnesses are the notice and \`MODULE_LICENSE()\`, which tells GPL from dual or proprietary but not "only" from "or later".`,
  },
  check,
};

function check(context: RuleContext): Report[] {
  const { file, change } = context;
  const removed = removedExpression(change);
  if (!change.isNew && removed === undefined) return [];
  const kind = kindOf(file);
  if (!kind || !/\S/.test(file.text) || findTag(file, kind)) return [];

  const notice = wholeFileNotice(file, kind);
  if (kind.language === 'build' && !notice && sourceLines(file.text) <= TRIVIAL_BUILD_LINES) return [];

  const witnesses = { notice, module: moduleLicense(file, kind) };
  const { expression, reason } = conclude(context, kind, witnesses, removed || undefined);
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
        safety: 'review',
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
