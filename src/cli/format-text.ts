import type { SourceText } from '../c/text.js';
import { diffLines } from '../check/change/line-diff.js';
import { counted, countsBySeverity } from '../check/findings/counts.js';
import type { CheckResult, Finding, Fix } from '../check/findings/finding.js';
import { printable, printablePath, type Paint } from './output.js';
import type { Sources } from './sources.js';

const MAX_FRAME_LINES = 8;
const MAX_LINE_CHARACTERS = 300;
const TAB_WIDTH = 8;
const COLOURS = { error: 'red', warning: 'yellow', notice: 'cyan' } as const;

export function* formatText(result: CheckResult, sources: Sources, paint: Paint): Generator<string> {
  for (const finding of result.findings)
    yield `${describe(finding, sources(finding.path), paint).join('\n')}\n\n`;
  for (const { path, reason } of result.skipped) {
    yield `${paint('bold', printablePath(path))}: ${paint('red', 'not checked')}: ${printable(reason)}\n`;
  }
  if (result.skipped.length > 0) yield '\n';
  yield `${summarise(result).join('\n')}\n`;
}

function describe(finding: Finding, source: SourceText | undefined, paint: Paint): string[] {
  const { path, line, column, severity, message, rule, fix } = finding;
  const place = paint('bold', `${printablePath(path)}:${line}:${column}`);
  return [
    `${place}: ${paint(COLOURS[severity], severity)}: ${printable(message.replaceAll('\n', ' '))} [${rule}]`,
    ...(source ? codeFrame(finding, source, paint) : []),
    ...(fix ? proposedDiff(fix, source, paint) : []),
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
  { safety, caveat = '', edits }: Fix,
  source: SourceText | undefined,
  paint: Paint,
): string[] {
  const rows = [safety === 'safe' ? '  Safe fix:' : `  Fix to review. ${printable(caveat)}`];
  const add = (sign: '-' | '+', texts: readonly string[]): void => {
    for (const text of texts)
      rows.push(paint(sign === '-' ? 'red' : 'green', `       ${sign} ${shown(text)}`.trimEnd()));
  };
  for (const { line, endLine, lines } of edits) {
    const oldLines = source ? linesOf(source, line, endLine) : [];
    const addKept = (from: number, to?: number): void => {
      for (const text of oldLines.slice(from, to)) rows.push(`         ${shown(text)}`.trimEnd());
    };
    let at = 0;
    for (const { oldStart, oldEnd, newStart, newEnd } of diffLines(oldLines, lines)) {
      addKept(at, oldStart);
      add('-', oldLines.slice(oldStart, oldEnd));
      add('+', lines.slice(newStart, newEnd));
      at = oldEnd;
    }
    addKept(at);
  }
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

function summarise({ findings, skipped, checkedFiles, target }: CheckResult): string[] {
  const unchecked = skipped.length > 0 ? `; ${counted(skipped.length, 'file')} not checked` : '';
  const lines = [`${countsBySeverity(findings)} in ${counted(checkedFiles, 'file')}${unchecked}.`];

  const fixes = findings.flatMap(({ severity, fix }) => (fix && severity !== 'notice' ? fix : []));
  const safe = fixes.filter(({ safety }) => safety === 'safe').length;
  const offers = [
    ...(safe > 0 ? [`${counted(safe, 'safe fix', 'safe fixes')} (allocfix fix)`] : []),
    ...(fixes.length > safe
      ? [`${counted(fixes.length - safe, 'fix', 'fixes')} to review (allocfix fix --all)`]
      : []),
  ];
  if (offers.length > 0) lines.push(`${offers.join(', ')}.`);

  const origin = {
    configuration: 'as configured',
    repository: "from the repository's Makefile and headers",
    default: 'assumed; set it with --kernel, or with kernel: in .github/allocfix.yml',
  }[target.source];
  return [...lines, `Target kernel: ${target.version}, ${origin}.`];
}
