import type { SourceText, Splice } from '../../c/text.js';
import { editsOf } from '../../check/findings/finding.js';
import { insertedText } from '../../check/fixes/splices.js';
import { rules } from '../../rules/index.js';
import type { Rule } from '../../rules/rule.js';
import { rulePage, sectionOf } from '../rule-page.js';
import { packageVersion } from '../version.js';
import { messageOf } from './concise.js';
import { jsonList } from './json.js';
import type { CommandResult, ReportedFinding } from './result.js';
import type { Sources } from './sources.js';

const SCHEMA = 'https://json.schemastore.org/sarif-2.1.0.json';
const LEVELS = { error: 'error', warning: 'warning', notice: 'note' } as const;

export function* formatSarif(result: CommandResult, sources: Sources): Generator<string> {
  const errors = result.skipped.map(({ path, reason }) =>
    notification('error', path, `Not checked: ${reason}.`),
  );
  const warnings = (result.hunksOnly ?? []).map(({ path, patch }) =>
    notification('warning', path, `Only the hunks of ${patch} were checked.`),
  );
  const run = {
    tool: { driver: { name: 'allocfix', version: packageVersion(), rules: rules.map(describeRule) } },
    invocations: [
      { executionSuccessful: errors.length === 0, toolExecutionNotifications: [...errors, ...warnings] },
    ],
    columnKind: 'utf16CodeUnits',
    properties: { target: result.target },
  };
  // The run is left open, so that its results can follow one by one.
  yield `{"$schema":"${SCHEMA}","version":"2.1.0","runs":[${JSON.stringify(run).slice(0, -1)},"results":`;
  yield* jsonList(result.findings, (finding) => describeFinding(finding, sources));
  yield '}]}\n';
}

function notification(level: string, path: string, text: string): object {
  return {
    level,
    message: message(text),
    locations: [{ physicalLocation: { artifactLocation: artifact(path) } }],
  };
}

function describeRule({ id, summary, link, severity }: Rule): object {
  const page = rulePage(id);
  const why = sectionOf(page, 'Why');
  const help = `${why}\n\n${sectionOf(page, 'Fixes')}`;
  return {
    id,
    shortDescription: { text: summary },
    fullDescription: { text: why },
    help: { text: help, markdown: help },
    helpUri: link,
    defaultConfiguration: { level: LEVELS[severity] },
  };
}

function describeFinding(finding: ReportedFinding, sources: Sources): object {
  const { rule, path, line, endLine, column } = finding;
  const region = { startLine: line, startColumn: column, endLine };
  return {
    ruleId: rule,
    level: LEVELS[finding.severity],
    message: message(messageOf(finding)),
    locations: [{ physicalLocation: { artifactLocation: artifact(path), region } }],
    partialFingerprints: { 'allocfix/v1': finding.fingerprint },
    fixes: fixesOf(finding, sources),
  };
}

function fixesOf(finding: ReportedFinding, sources: Sources): object[] | undefined {
  const fix = finding.fix ?? finding.spanningFix;
  const artifactChanges = editsOf(finding).map(({ path, splices }) => {
    const source = sources(path, finding.patch);
    return source && describeChange(splices, source);
  });
  if (!fix || artifactChanges.includes(undefined)) return undefined;
  const description = message(fix.caveat === undefined ? 'A safe fix.' : `A fix to review. ${fix.caveat}`);
  return [{ description, artifactChanges, properties: { safety: fix.safety } }];
}

function describeChange(splices: readonly Splice[], source: SourceText): object {
  const columnOf = (offset: number): number => offset - source.lineSpan(source.lineOf(offset)).start + 1;
  const replacements = splices.map((splice) => ({
    deletedRegion: {
      startLine: source.lineOf(splice.start),
      startColumn: columnOf(splice.start),
      endLine: source.lineOf(splice.end),
      endColumn: columnOf(splice.end),
    },
    insertedContent: { text: insertedText(source, splice) },
  }));
  return { artifactLocation: artifact(source.path), replacements };
}

/** In a SARIF message, `{0}` would be a placeholder and `[a](b)` a link. */
function message(text: string): { text: string } {
  return { text: text.replace(/\{\d+\}/g, '{$&}').replace(/\[([^[\]]*)\]\(/g, '\\[$1\\](') };
}

function artifact(path: string): { uri: string } {
  return { uri: path.split('/').map(encodeURIComponent).join('/') };
}
