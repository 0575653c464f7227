import type { CheckResult, Finding } from '../check/findings/finding.js';

/** One finding a line. The fields are listed here because they are a promise to other tools. */
export function* formatJson({ findings, skipped, checkedFiles, target }: CheckResult): Generator<string> {
  yield '{"findings":';
  yield* jsonList(findings, publicFinding);
  yield ',"skipped":';
  yield* jsonList(skipped, ({ path, reason }) => ({ path, reason }));
  yield `,"checkedFiles":${checkedFiles},"target":${JSON.stringify(target)}}\n`;
}

export function* jsonList<Item>(items: readonly Item[], toJson: (item: Item) => object): Generator<string> {
  yield '[';
  for (const [index, item] of items.entries())
    yield `${index > 0 ? ',' : ''}\n${JSON.stringify(toJson(item))}`;
  yield items.length > 0 ? '\n]' : ']';
}

function publicFinding(finding: Finding): object {
  const { rule, severity, path, line, endLine, column, message, link, fingerprint, fix } = finding;
  const publicFix = fix && { safety: fix.safety, caveat: fix.caveat, edits: fix.edits };
  return { rule, severity, path, line, endLine, column, message, link, fingerprint, fix: publicFix };
}
