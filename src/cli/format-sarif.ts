import type { SourceText } from '../c/text.js';
import type { CheckResult, Finding, Fix } from '../check/findings/finding.js';
import { insertedText } from '../check/fixes/splices.js';
import { rules } from '../rules/index.js';
import type { Rule } from '../rules/rule.js';
import { jsonList } from './format-json.js';
import { rulePage, sectionOf } from './rule-page.js';
import type { Sources } from './sources.js';
import { packageVersion } from './version.js';

const SCHEMA = 'https://json.schemastore.org/sarif-2.1.0.json';
const LEVELS = { error: 'error', warning: 'warning', notice: 'note' } as const;

export function* formatSarif(result: CheckResult, sources: Sources): Generator<string> {
  const notifications = result.skipped.map(({ path, reason }) => ({
    level: 'error',
    message: message(`Not checked: ${reason}.`),
    locations: [{ physicalLocation: { artifactLocation: artifact(path) } }],
  }));
  const run = {
    tool: { driver: { name: 'allocfix', version: packageVersion(), rules: rules.map(describeRule) } },
    invocations: [
      { executionSuccessful: notifications.length === 0, toolExecutionNotifications: notifications },
    ],
    columnKind: 'utf16CodeUnits',
    properties: { target: result.target },
  };
  // The run is left open, so that its results can follow one by one.
  yield `{"$schema":"${SCHEMA}","version":"2.1.0","runs":[${JSON.stringify(run).slice(0, -1)},"results":`;
  yield* jsonList(result.findings, (finding) => describeFinding(finding, sources));
  yield '}]}\n';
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

function describeFinding(finding: Finding, sources: Sources): object {
  const { rule, path, line, endLine, column, fix } = finding;
  const source = fix && sources(path);
  const region = { startLine: line, startColumn: column, endLine };
  return {
    ruleId: rule,
    level: LEVELS[finding.severity],
    message: message(finding.message),
    locations: [{ physicalLocation: { artifactLocation: artifact(path), region } }],
    partialFingerprints: { 'allocfix/v1': finding.fingerprint },
    fixes: source ? [describeFix(fix, source)] : undefined,
  };
}

function describeFix({ safety, caveat, splices }: Fix, source: SourceText): object {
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
  return {
    description: message(caveat === undefined ? 'A safe fix.' : `A fix to review. ${caveat}`),
    artifactChanges: [{ artifactLocation: artifact(source.path), replacements }],
    properties: { safety },
  };
}

/** In a SARIF message, `{0}` would be a placeholder and `[a](b)` a link. */
function message(text: string): { text: string } {
  return { text: text.replace(/\{\d+\}/g, '{$&}').replace(/\[([^[\]]*)\]\(/g, '\\[$1\\](') };
}

function artifact(path: string): { uri: string } {
  return { uri: path.split('/').map(encodeURIComponent).join('/') };
}
