import type { CommandResult, ReportedFinding } from './result.js';
import { statisticsOf } from './summary.js';

/** One finding a line. The fields are listed here because they are a promise to other tools. */
export function* formatJson(report: CommandResult, withStatistics = false): Generator<string> {
  const { findings, skipped, checkedFiles, target } = report;
  const hunksOnly = report.hunksOnly?.length ? report.hunksOnly : undefined;
  yield '{"findings":';
  yield* jsonList(findings, publicFinding);
  yield ',"skipped":';
  yield* jsonList(skipped, ({ path, reason }) => ({ path, reason }));
  const statistics = withStatistics ? statisticsOf(findings) : undefined;
  yield `,${JSON.stringify({ checkedFiles, target, hunksOnly, statistics }).slice(1)}\n`;
}

export function* jsonList<Item>(items: readonly Item[], toJson: (item: Item) => object): Generator<string> {
  yield '[';
  for (const [index, item] of items.entries())
    yield `${index > 0 ? ',' : ''}\n${JSON.stringify(toJson(item))}`;
  yield items.length > 0 ? '\n]' : ']';
}

function publicFinding(finding: ReportedFinding): object {
  const { rule, severity, path, line, endLine, column, message, link, fingerprint, fix } = finding;
  const publicFix = fix && { safety: fix.safety, caveat: fix.caveat, edits: fix.edits };
  const { setAside, patch, spanningFix } = finding;
  const later = {
    spanningFix: spanningFix && {
      safety: spanningFix.safety,
      caveat: spanningFix.caveat,
      files: spanningFix.files.map((file) => ({ path: file.path, edits: file.edits })),
    },
    setAside,
    patch,
  };
  return {
    rule,
    severity,
    path,
    line,
    endLine,
    column,
    message,
    link,
    fingerprint,
    fix: publicFix,
    ...later,
  };
}
