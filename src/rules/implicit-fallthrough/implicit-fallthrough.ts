import { earlierVersion } from '../../analysis/change.js';
import { isCaseLabel } from '../../analysis/obligations/case-label.js';
import { MAKEFILES } from '../../c/include-paths.js';
import { occurrences } from '../../c/lexical.js';
import { pathsAbove } from '../../c/paths.js';
import { code } from '../../c/quoting.js';
import { readSources } from '../../c/source-cache.js';
import type { SourceFile } from '../../c/source-file.js';
import type { Span } from '../../c/text.js';
import { buildAt } from '../../kernel/build.js';
import { mayBeKernel } from '../../kernel/code-kind.js';
import { isUapi } from '../../kernel/folders.js';
import { deprecatedLink } from '../../kernel/links.js';
import type { Report, Rule, RuleContext } from '../rule.js';
import { fallCommentIn, isSaidUnreachable, type FallComment } from './fall-comments.js';
import type { FallThrough } from './fall-groups.js';
import { insertMark, replaceComment } from './fall-marks.js';
import { findFallThroughs, lastStatement } from './find-falls.js';

const COMMENT_MARK = '/* fall through */';
const TAKES_COMMENTS =
  /^[^#\n]*(?:-Wno-implicit-fallthrough|-Wimplicit-fallthrough=[0-4]|cc-disable-warning,\s*implicit-fallthrough)/m;
const MAX_QUOTED_LABEL = 60;

export const implicitFallthrough: Rule = {
  id: 'implicit-fallthrough',
  severity: 'error',
  summary: 'A switch case that can run into the next one without `fallthrough;`',
  link: deprecatedLink('implicit-switch-case-fall-through'),
  kernelOnly: false,
  check(context) {
    const { file, change } = context;
    if (!file.text.includes('case')) return [];
    const falls = unmarkedFalls(context, (span) => context.mayBeTouched(span));
    if (falls.length === 0) return [];

    const all = falls.map((fall, at) => ({
      ...reportOf(file, fall, markFor(context, fall.label)),
      notice: excuseFor(context, fall, falls.slice(Math.max(0, at - 1), at + 2)),
    }));
    const firsts = new Map(
      [...all.toReversed(), ...all.filter(({ fix }) => fix).toReversed()].map((one) => [one.start, one]),
    );
    const reports = all.map((report) => {
      const isRepeat = report !== firsts.get(report.start);
      return isRepeat
        ? { ...report, notice: 'The same case is reported for another configuration.' }
        : report;
    });
    if (change.added === 'all') return reports;
    const known = labelLinesBefore(context, falls);
    return reports.map((report) =>
      known.has(file.lineOf(report.end - 1))
        ? { ...report, notice: report.notice ?? 'The case did so before this change.' }
        : { ...report, causedByChange: true },
    );
  },
};

interface Found extends FallThrough {
  readonly comment: FallComment | undefined;
  readonly isDenied: boolean;
}

function unmarkedFalls(context: RuleContext, wanted: (span: Span) => boolean): Found[] {
  return findFallThroughs(context, wanted).flatMap((fall) => {
    const previous = fall.previous.at(-1);
    const gap = previous && { start: lastStatement(previous).end, end: fall.label.start };
    const comment = gap && fallCommentIn(context.file, gap);
    const isDenied = gap !== undefined && isSaidUnreachable(context.file, gap);
    if (gap && isMarkedWherePossible(context, gap)) return [];
    return (comment || isDenied) && !hasKeyword(context, fall.label) ? [] : [{ ...fall, comment, isDenied }];
  });
}

function excuseFor(context: RuleContext, fall: Found, neighbours: readonly Found[]): string | undefined {
  const { file, repository } = context;
  if (fall.comment || fall.isDenied) {
    const makefile = readSources(repository, pathsAbove(file.path, MAKEFILES)).find(
      ({ text }) => !/^PATCHLEVEL\b/m.test(text) && TAKES_COMMENTS.test(text),
    );
    return (
      makefile &&
      `${code(makefile.path)} turns the compiler's warning down, so the comment does for this project.`
    );
  }
  const isInRun = neighbours.some(
    ({ from, label }) => from?.start === fall.label.start || label.start === fall.from?.start,
  );
  return isInRun && !mayBeKernel(buildAt(context, fall.label.start).kind)
    ? 'Several cases in a row do so, which looks meant, and this is not Linux kernel code.'
    : undefined;
}

/** Which of the labels were run into before the change too. */
function labelLinesBefore(context: RuleContext, falls: readonly Found[]): Set<number | undefined> {
  const { file, lines } = earlierVersion(context.file, context.change);
  const labelLines = new Set(falls.map(({ label }) => context.file.lineOf(label.end - 1)));
  const holdsLabel = ({ start, end }: Span): boolean =>
    lines.slice(file.lineOf(start) - 1, file.lineOf(end)).some((line) => labelLines.has(line ?? 0));
  const earlier = unmarkedFalls({ ...context, file }, holdsLabel);
  return new Set(earlier.map(({ label }) => lines[file.lineOf(label.end - 1) - 1]));
}

function hasKeyword(context: RuleContext, label: Span): boolean {
  return !isUapi(context.file) && buildAt(context, label.start).has('fallthrough');
}

/** `fallthrough;` under a test for the kernels that know it. */
function isMarkedWherePossible(context: RuleContext, gap: Span): boolean {
  return occurrences(context.file.code, 'fallthrough', gap).some((at) =>
    buildAt(context, at).isOnlyForKernelsWith('fallthrough'),
  );
}

function markFor(context: RuleContext, label: Span): string {
  if (hasKeyword(context, label)) return 'fallthrough;';
  const own = [...context.file.code.matchAll(/^[ \t]+(_*fallthrough;)/gm)];
  return (
    own.find(({ index }) => !buildAt(context, index).isOnlyForKernelsWith('fallthrough'))?.[1] ?? COMMENT_MARK
  );
}

function reportOf(file: SourceFile, fall: Found, mark: string): Report {
  const { from, label, comment } = fall;
  const [first] = fall.previous;
  const span = { start: (first ? lastStatement(first) : (from ?? label)).start, end: label.end };
  const [left, entered] = [from ? quote(file, from) : 'This code', quote(file, label)];
  if (comment) {
    const splices = replaceComment(file, fall, comment);
    return {
      ...span,
      message:
        `${left} falls through to ${entered}, and only a comment says so. ` +
        'The kernel is built to ignore such comments, so write `fallthrough;`.',
      remedies: ['fallthrough'],
      fix: splices && { relies: [isCaseLabel(label)], splices },
    };
  }
  if (fall.isDenied) {
    const splices = insertMark(file, fall, 'break;');
    return {
      ...span,
      message:
        `A comment says that the end of ${from ? left : 'this code'} is not reached, but the compiler cannot ` +
        `tell and sees it run on into ${entered}. End it with \`break;\`, or declare the callee \`__noreturn\`.`,
      fix: splices && { relies: [], splices, caveat: 'Confirm that the comment is right.' },
    };
  }
  // The preprocessor drops a comment before the compiler can see it in a macro.
  const splices =
    mark === COMMENT_MARK && file.directiveAt(label.start) ? undefined : insertMark(file, fall, mark);
  const dependsOnOptions = file.directivesIn(span).some(({ name }) => name === 'endif');
  return {
    ...span,
    message:
      `${left} can run on into ${entered}${dependsOnOptions ? ' in at least one configuration' : ''}, ` +
      `and nothing says that this is meant. End it with \`break;\`, or with \`${mark}\` if it should go on.`,
    fix: splices && {
      relies: mark === COMMENT_MARK ? [] : [isCaseLabel(label)],
      splices,
      caveat: `Confirm that it is meant to go on into ${entered}; if not, write \`break;\` instead.`,
    },
  };
}

function quote(file: SourceFile, label: Span): string {
  const text = file
    .oneLine(label)
    .replace(/\s*[:;]$/, '')
    .replace(/\s+/g, ' ');
  const shown = text.length > MAX_QUOTED_LABEL ? `${text.slice(0, MAX_QUOTED_LABEL)}…` : text;
  return shown.includes('`') ? `\`\` ${shown} \`\`` : `\`${shown}\``;
}
