import { code } from '../../c/quoting.js';
import { endOfLine, startOfLine, startOfNextLine, type SourceText } from '../../c/text.js';
import { LICENSE_RULES_LINK } from '../../kernel/links.js';
import { kindOf, maySpdxApply, type FileKind } from '../../licence/file-kind.js';
import { termsOf } from '../../licence/expression.js';
import { houseReason, taggingAlike } from '../../licence/house-style.js';
import { doubtAbout, mayBeOfDefinition } from '../../licence/tag-scope.js';
import { findTag, homeOfTag, KEYWORD, tagLine, type Tag } from '../../licence/tag.js';
import type { Report, Rule, RuleContext } from '../rule.js';
import { moveBelowShebang, moveTag } from './move-tag.js';

/** `perf test` takes the first comment of such a script for the name of the test. */
const PERF_SHELL_TEST = /^tools\/perf\/tests\/shell\/(?!lib\/).*\.sh$/;
const PERF_CAVEAT =
  "Confirm that this tree's `perf test` skips the tag when it reads the test's name from the first comment.";
const WHOLE_FILE_CAVEAT = 'Confirm that the tag covers the whole file, and not only what follows it.';

export const spdxStyle: Rule = {
  id: 'spdx-style',
  severity: 'warning',
  summary: 'An SPDX tag on the wrong line or in the wrong kind of comment',
  link: LICENSE_RULES_LINK,
  kernelOnly: false,
  isConvention: true,
  appliesTo: maySpdxApply,
  check,
};

function check(context: RuleContext): Report[] {
  const { file } = context;
  const kind = kindOf(file);
  const tag = findTag(file);
  if (!kind || !tag || !context.mayBeTouched(tag)) return [];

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

  const habit = taggingAlike(
    kind,
    "the files around it do not lay out their tags the kernel's way either",
    (other) => problemWith(other.file, other.kind, other.tag) !== undefined,
  );
  const notice = houseReason(context, spdxStyle.id, hidesShebang ? undefined : habit);
  const report = { start: tag.start, end: tag.end, notice };
  const line = hidesShebang ? 2 : file.lineOf(homeOfTag(text, kind));
  const doubt = doubtAbout(file, kind, tag);
  if (doubt !== undefined) {
    const advice = `Write the licence of the whole file as ${code(tagLine(kind.style, '…'))} on line ${line}.`;
    return [
      { ...report, message: `${problem} It may not tell the whole file's licence: ${doubt}. ${advice}` },
    ];
  }

  // What does not parse may be cut short, hold words about its scope, or end the new comment.
  const isWhole = termsOf(tag.expression) !== undefined && !tag.expression.endsWith('-');
  const splices = (hidesShebang ? moveBelowShebang : moveTag)(text, kind, tag);
  const caveat = mayBeOfDefinition(file, kind, tag)
    ? WHOLE_FILE_CAVEAT
    : PERF_SHELL_TEST.test(file.path)
      ? PERF_CAVEAT
      : undefined;
  return [
    {
      ...report,
      message: `${problem} Write ${code(tagLine(kind.style, isWhole ? tag.expression : '…'))} on line ${line}.`,
      fix: isWhole ? { splices, relies: [], caveat } : undefined,
    },
  ];
}

function problemWith(file: SourceText, kind: FileKind, tag: Tag): string | undefined {
  const { text } = file;
  const lineStart = startOfLine(text, tag.start);
  if (lineStart > homeOfTag(text, kind))
    return `The SPDX tag is on line ${file.lineOf(tag.start)}, but tools look for it on the first line that can hold a comment.`;
  if (tag.isWrapped) return 'The SPDX expression goes on in the next line, but tools read only the first.';
  if (tag.comment.opener !== kind.style)
    return `In ${kind.name} the SPDX tag takes a ${kind.style === '/*' ? '`/* */`' : code(kind.style)} comment, and checkpatch accepts no other.`;
  const exact = `${kind.style} ${KEYWORD}${tag.expression === '' ? '' : ' '}`;
  return text.startsWith(exact, lineStart)
    ? undefined
    : 'The SPDX tag is not in the exact form that tools search for.';
}
