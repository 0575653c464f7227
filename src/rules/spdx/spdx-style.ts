import type { SourceText } from '../../c/text.js';
import { LICENSE_RULES_LINK } from '../links.js';
import type { ProposedFix, Report, Rule, RuleContext } from '../rule.js';
import { endOfLine, startOfLine, startOfNextLine } from './comments.js';
import { type FileKind, kindOf, maySpdxApply } from './file-kind.js';
import { moveBelowShebang, moveTag } from './move-tag.js';
import { findTag, homeOfTag, KEYWORD, type Tag, tagLine } from './tag.js';
import { code } from '../wording.js';

/** `perf test` takes the first comment of such a script for the name of the test. */
const PERF_SHELL_TEST = /^tools\/perf\/tests\/shell\/(?!lib\/).*\.sh$/;
const PERF_CAVEAT =
  "Confirm that this tree's `perf test` skips the tag when it reads the test's name from the first comment.";

export const spdxStyle: Rule = {
  id: 'spdx-style',
  severity: 'warning',
  summary: 'An SPDX tag on the wrong line or in the wrong kind of comment',
  link: LICENSE_RULES_LINK,
  kernelOnly: false,
  appliesTo: maySpdxApply,
  page: {
    why: `Licence scanners and checkpatch look for the tag in one place and one form: on the first line, or on the second after \`#!\`.

| File | Comment |
|---|---|
| \`.c\`, \`.rs\`, device trees | \`// ${KEYWORD} …\` |
| Headers, assembly, linker scripts | \`/* ${KEYWORD} … */\` |
| Scripts, Makefiles, Kconfig | \`# ${KEYWORD} …\` |

Headers take a block comment because they are also read by assemblers and linkers that do not know \`//\`.`,
    fixes:
      'The fix is `safe`: it moves or restyles the tag, and leaves the expression and every other word of the comment as they are. It is `review` in the shell tests of perf, which are named by their first comment. There is none where the expression would break the new comment.',
    example: {
      path: 'drivers/misc/gauge.c',
      before: `/*
 * A pressure gauge.
 *
 * ${KEYWORD} GPL-2.0
 */
int gauge_level;
`,
      after: `// ${KEYWORD} GPL-2.0
/*
 * A pressure gauge.
 */
int gauge_level;
`,
    },
    notes: `In a header, a tag that opens a longer block comment on the first line is accepted, as checkpatch accepts it, and so is extra space before the expression. A misspelt keyword (\`SPDX-Licence-Identifier\`, a missing colon) is mended. In a Python script that depends on an encoding declared on its second line, the tag goes on the third.

Only a file's first tag is moved. One in a string or a here-document belongs to what the program writes, and is left alone.`,
  },
  check,
};

function check(context: RuleContext): Report[] {
  const { file } = context;
  const kind = kindOf(file);
  const tag = kind && findTag(file, kind);
  if (!kind || !tag) return [];

  const { text } = file;
  const hidesShebang =
    kind.language === 'script' &&
    tag.end <= endOfLine(text, 0) &&
    /^\W*$/.test(text.slice(0, tag.start)) &&
    /^#! ?\//.test(text.slice(startOfNextLine(text, 0)));
  const problem = hidesShebang
    ? 'The SPDX tag stands above the `#!` line, which works only as the first line of the file.'
    : problemWith(file, kind, tag);
  if (problem === undefined) return [];

  const line = hidesShebang ? 2 : file.lineOf(homeOfTag(text, kind));
  const splices = (hidesShebang ? moveBelowShebang : moveTag)(text, kind, tag);
  const fix: ProposedFix = PERF_SHELL_TEST.test(file.path)
    ? { safety: 'review', splices, caveat: PERF_CAVEAT }
    : { safety: 'safe', splices };
  const breaksComment = /\*\/|\/\*|\\$/.test(tag.expression);
  return [
    {
      start: tag.start,
      end: tag.end,
      message: `${problem} Write ${code(tagLine(kind.style, tag.expression))} on line ${line}.`,
      fix: breaksComment ? undefined : fix,
    },
  ];
}

function problemWith(file: SourceText, kind: FileKind, tag: Tag): string | undefined {
  const { text } = file;
  const lineStart = startOfLine(text, tag.start);
  if (lineStart > homeOfTag(text, kind))
    return `The SPDX tag is on line ${file.lineOf(tag.start)}, but tools look for it on the first line that can hold a comment.`;
  if (tag.comment.opener !== kind.style)
    return `In ${kind.name} the SPDX tag takes a ${kind.style === '/*' ? '`/* */`' : code(kind.style)} comment, and checkpatch accepts no other.`;
  const exact = `${kind.style} ${KEYWORD}${tag.expression === '' ? '' : ' '}`;
  return text.startsWith(exact, lineStart)
    ? undefined
    : 'The SPDX tag is not in the exact form that tools search for.';
}
