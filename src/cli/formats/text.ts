import type { SourceText } from '../../c/text.js';
import { diffLines } from '../../check/change/line-diff.js';
import { counted } from '../../check/findings/counts.js';
import { editsOf, type Finding, type LineEdit } from '../../check/findings/finding.js';
import { printable, printablePath, type Paint } from '../output.js';
import { COLOURS, headline } from './concise.js';
import type { CommandResult, ReportedFinding, ReportOptions } from './result.js';
import type { Sources } from './sources.js';
import { statisticsTable, summaryOf } from './summary.js';

const MAX_FRAME_LINES = 8;
const MAX_LINE_CHARACTERS = 300;
const TAB_WIDTH = 8;

export function* formatText(
  report: CommandResult,
  sources: Sources,
  paint: Paint,
  { statistics, hint }: ReportOptions,
): Generator<string> {
  if (statistics && report.findings.length > 0) yield `${statisticsTable(report.findings).join('\n')}\n\n`;
  for (const finding of statistics ? [] : report.findings)
    yield `${describe(finding, sources, paint).join('\n')}\n\n`;
  for (const { path, reason } of report.skipped) {
    yield `${paint('bold', printablePath(path))}: ${paint('red', 'not checked')}: ${printable(reason)}\n`;
  }
  if (report.skipped.length > 0) yield '\n';
  yield `${summaryOf(report, hint).join('\n')}\n`;
}

function describe(finding: ReportedFinding, sources: Sources, paint: Paint): string[] {
  const { patch, spanningFix } = finding;
  const source = sources(finding.path, patch);
  const fix = finding.fix ?? spanningFix;
  const where = spanningFix ? `, in ${counted(spanningFix.files.length, 'file')}` : '';
  return [
    headline(finding, paint),
    ...(source ? codeFrame(finding, source, paint) : []),
    ...(fix
      ? [fix.safety === 'safe' ? '  Safe fix:' : `  Fix to review${where}. ${printable(fix.caveat ?? '')}`]
      : []),
    ...editsOf(finding).flatMap(({ path, edits }) =>
      edits.flatMap((edit) => [
        ...(spanningFix ? [`    ${paint('bold', `${printablePath(path)}:${edit.line}`)}`] : []),
        ...proposedDiff(edit, sources(path, patch), paint),
      ]),
    ),
  ];
}

function codeFrame({ line, endLine, column, severity }: Finding, source: SourceText, paint: Paint): string[] {
  const row = (label: string | number, text: string): string =>
    `${paint('dim', `${String(label).padStart(6)} |`)} ${text}`.trimEnd();
  const [first = '', ...rest] = linesOf(source, line, Math.min(endLine, line + MAX_FRAME_LINES - 1));
  const indent = ' '.repeat(shown(first.slice(0, column - 1)).length);
  return [
    row(line, shown(first)),
    row('', indent + paint(COLOURS[severity], '^')),
    ...rest.map((text, index) => row(line + index + 1, shown(text))),
    ...(endLine > line + rest.length ? [row('', '…')] : []),
  ];
}

function proposedDiff(
  { line, endLine, lines }: LineEdit,
  source: SourceText | undefined,
  paint: Paint,
): string[] {
  const oldLines = source ? linesOf(source, line, endLine) : [];
  const rows: string[] = [];
  const add = (sign: '-' | '+' | ' ', texts: readonly string[]): void => {
    for (const text of texts) {
      const row = `       ${sign} ${shown(text)}`.trimEnd();
      rows.push(sign === ' ' ? row : paint(sign === '-' ? 'red' : 'green', row));
    }
  };
  let at = 0;
  for (const { oldStart, oldEnd, newStart, newEnd } of diffLines(oldLines, lines)) {
    add(' ', oldLines.slice(at, oldStart));
    add('-', oldLines.slice(oldStart, oldEnd));
    add('+', lines.slice(newStart, newEnd));
    at = oldEnd;
  }
  add(' ', oldLines.slice(at));
  return rows;
}

function linesOf(source: SourceText, line: number, endLine: number): string[] {
  return Array.from({ length: endLine - line + 1 }, (_, index) =>
    source.slice(source.lineSpan(line + index)),
  );
}

/** Tabs become spaces, so that the margin does not shift the tab stops. */
function shown(line: string): string {
  const cut = line.length > MAX_LINE_CHARACTERS ? `${line.slice(0, MAX_LINE_CHARACTERS)}…` : line;
  return printable(cut)
    .split('\t')
    .reduce((text, cell) => text + ' '.repeat(TAB_WIDTH - (text.length % TAB_WIDTH)) + cell);
}
