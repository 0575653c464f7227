import { createHash } from 'node:crypto';
import Parser from 'tree-sitter';
import C from 'tree-sitter-c';
import { describe, expect, it } from 'vitest';
import { FilesNeeded } from '../../src/c/reader.js';
import { SourceFile } from '../../src/c/source-file.js';
import { changeBetween, WHOLE_FILE } from '../../src/check/change/change.js';
import { DEFAULT_CONFIG, type Config } from '../../src/check/config/config.js';
import { isCFile } from '../../src/check/config/select-files.js';
import { decode } from '../../src/check/files/encoding.js';
import { FetchedReader } from '../../src/check/files/fetched-reader.js';
import type { StoredEntry } from '../../src/check/files/repository.js';
import type { Finding, LineEdit } from '../../src/check/findings/finding.js';
import { applyFixes, mergeFixes } from '../../src/check/fixes/apply.js';
import { MAX_FETCH_ROUNDS } from '../../src/check/limits.js';
import { createContext, findingsIn } from '../../src/check/run/run-rules.js';
import { KERNEL_FLAG } from '../../src/kernel/target.js';
import type { Rule, Severity } from '../../src/rules/rule.js';

export interface ValidCase {
  name: string;
  code: string;
  /** Default: drivers/demo/demo.c. */
  path?: string;
  /** Default: what a `Makefile` among the files says, else 5.10. */
  kernel?: string;
  /** The repository's other files, by path. */
  files?: Record<string, string>;
  config?: Partial<Config>;
  /** The old text, from which the touched lines come. Default: the file is new. */
  base?: string;
}

export interface ExpectedFinding {
  line: number;
  endLine?: number;
  column?: number;
  severity?: Severity;
  /** A pattern, or a part of the text. */
  message?: RegExp | string;
  caveat?: RegExp | string;
  fix: 'safe' | 'review' | null;
}

export interface InvalidCase extends ValidCase {
  findings: ExpectedFinding[];
  /** The exact text with every fix applied. Required if there is a fix, and refused if there is none. */
  output?: string;
}

const VALID_KEYS = ['name', 'code', 'path', 'kernel', 'files', 'config', 'base'];
const FINDING_KEYS = ['line', 'endLine', 'column', 'severity', 'message', 'caveat', 'fix'];
const DEFAULT_PATH = 'drivers/demo/demo.c';

export function testRule(
  rule: Rule,
  { valid = [], invalid = [] }: { valid?: ValidCase[]; invalid?: InvalidCase[] },
) {
  describe(rule.id, () => {
    for (const sample of valid) it(`accepts: ${sample.name}`, () => assertValid(rule, sample));
    for (const sample of invalid) it(`reports: ${sample.name}`, () => assertInvalid(rule, sample));
  });
}

export function assertValid(rule: Rule, sample: ValidCase) {
  assertKeys(sample, VALID_KEYS);
  expect(runRule(rule, sample).map(summarise), 'findings in a valid case').toEqual([]);
  expect(runRule(rule, withCrlf(sample)).map(summarise), 'findings in the CRLF copy').toEqual([]);
}

export function assertInvalid(rule: Rule, sample: InvalidCase) {
  assertKeys(sample, [...VALID_KEYS, 'findings', 'output']);
  expect(sample.findings?.length, 'an invalid case lists its findings').toBeGreaterThan(0);
  const findings = runRule(rule, sample);
  assertFindings(findings, sample.findings);

  const crlf = withCrlf(sample);
  const crlfFindings = runRule(rule, crlf);
  expect(crlfFindings.map(comparable), 'findings in the CRLF copy').toEqual(findings.map(comparable));

  if (!findings.some(({ fix }) => fix)) {
    expect(sample.output, 'there is no fix, so there can be no output').toBeUndefined();
    return;
  }
  const output = fixedText(rule, sample, findings);
  expect(output, 'the fixed text (`output`)').toBe(sample.output);
  if (sample.code.includes('\n')) {
    expect(fixedText(rule, crlf, crlfFindings), 'the fixed CRLF copy').toBe(toCrlf(output));
  }
  if (isCFile(sample.path ?? DEFAULT_PATH)) {
    expect(parseErrors(output), 'parse errors after the fix').toBeLessThanOrEqual(parseErrors(sample.code));
  }
  const remaining = runRule(rule, { ...sample, code: output });
  expect(remaining.filter(({ fix }) => fix).map(summarise), 'fixable findings after the fix').toEqual([]);
  expect(remaining.length, 'findings after the fix').toBeLessThan(findings.length);
}

/** Runs rules as the bot does: other files arrive only after a rule has asked for them. Exceptions pass. */
export function runRule(rule: Rule | readonly Rule[], sample: Omit<ValidCase, 'name'>): Finding[] {
  const path = sample.path ?? DEFAULT_PATH;
  // Most samples include nothing, so Kbuild has to show that they are kernel code.
  const files = {
    Kbuild: `obj-m += ${path.replace(/\.\w+$/, '.o')}\n`,
    ...sample.files,
    [path]: sample.code,
  };
  const config = {
    ...DEFAULT_CONFIG,
    ...sample.config,
    ...(sample.kernel && { kernel: sample.kernel, kernelStatedIn: KERNEL_FLAG }),
  };
  const bytes = Buffer.from(sample.code);
  const change = sample.base === undefined ? WHOLE_FILE : changeBetween(Buffer.from(sample.base), bytes);
  const entries = new Map<string, StoredEntry | null>();
  for (let round = 0; round <= MAX_FETCH_ROUNDS; round++) {
    try {
      const context = { ...createContext(config, new FetchedReader(entries)), rules: [rule].flat() };
      return findingsIn(new SourceFile(path, decode(bytes).text), change, context);
    } catch (error) {
      if (!(error instanceof FilesNeeded)) throw error;
      for (const needed of error.paths) entries.set(needed, storedEntry(files, needed));
    }
  }
  throw new Error(`The rule still needed files after ${MAX_FETCH_ROUNDS} rounds`);
}

export function storedEntry(files: Record<string, string>, path: string): StoredEntry | null {
  if (Object.hasOwn(files, path)) {
    const bytes = Buffer.from(files[path]!);
    return { kind: 'file', id: createHash('sha1').update(bytes).digest('hex'), bytes };
  }
  const prefix = path === '' ? '' : `${path}/`;
  const below = Object.keys(files).filter((other) => other.startsWith(prefix));
  const names = [...new Set(below.map((other) => other.slice(prefix.length).split('/')[0]!))].sort();
  return names.length > 0 ? { kind: 'folder', names } : null;
}

/** The text with every fix applied. Fixes that overlap take a further pass, as in `allocfix fix`. */
export function fixedText(
  rule: Rule,
  sample: Omit<ValidCase, 'name'>,
  findings = runRule(rule, sample),
): string {
  const before = Buffer.from(sample.code);
  const { bytes, conflicting } = applyFixes(before, findings);
  const edits = mergeFixes(before, findings).flatMap((group) => group.edits);
  expect(applyEdits(decode(before).text, edits), 'the line edits agree with the splices').toEqual(
    applyEdits(decode(bytes).text, []),
  );
  const code = Buffer.from(bytes).toString();
  return conflicting.length > 0 ? fixedText(rule, { ...sample, code }) : code;
}

/** The lines of a text, once edited as a reader of the JSON output would do it. */
export function applyEdits(text: string, edits: readonly LineEdit[]): string[] {
  const lines = text === '' ? [] : text.replace(/\r?\n$/, '').split(/\r?\n/);
  for (const edit of edits.toSorted((one, other) => other.line - one.line)) {
    lines.splice(edit.line - 1, edit.endLine - edit.line + 1, ...edit.lines);
  }
  return lines;
}

function assertFindings(findings: Finding[], expected: ExpectedFinding[]) {
  for (const one of expected) {
    assertKeys(one, FINDING_KEYS);
    expect(one.line, 'each finding states its `line`').toBeTypeOf('number');
    expect(['safe', 'review', null], 'each finding states its `fix`').toContain(one.fix);
  }
  const matching = (text: RegExp | string) =>
    typeof text === 'string' ? expect.stringContaining(text) : expect.stringMatching(text);
  const wanted = expected.map(({ message, caveat, ...rest }) => ({
    ...Object.fromEntries(Object.entries(rest).filter(([, value]) => value !== undefined)),
    ...(message !== undefined && { message: matching(message) }),
    ...(caveat !== undefined && { caveat: matching(caveat) }),
  }));
  const found = findings.map(summarise);
  expect(found, `the findings, which are ${JSON.stringify(found, null, 1)}`).toMatchObject(wanted);
  for (const { message, fix, caveat } of found) {
    expect(`${message} ${caveat ?? ''}`, 'an unfilled message').not.toMatch(
      /`undefined|undefined`|\[object |\$\{/,
    );
    if (fix === 'review') expect(caveat, 'a review fix names what to confirm').toBeTruthy();
  }
}

/** Tests are not type-checked, and a misspelt key would be an expectation that checks nothing. */
function assertKeys(object: object, known: string[]) {
  const unknown = Object.keys(object).filter((key) => !known.includes(key));
  expect(unknown, `keys other than ${known.join(', ')}`).toEqual([]);
}

function summarise({ line, endLine, column, severity, message, fix }: Finding) {
  return { line, endLine, column, severity, message, fix: fix?.safety ?? null, caveat: fix?.caveat };
}

function comparable(finding: Finding) {
  return { ...summarise(finding), fingerprint: finding.fingerprint, edits: finding.fix?.edits };
}

function toCrlf(text: string) {
  return text.replace(/\r?\n/g, '\r\n');
}

function withCrlf<Case extends ValidCase>(sample: Case): Case {
  const files = Object.entries(sample.files ?? {}).map(([path, text]) => [path, toCrlf(text)]);
  const base = sample.base === undefined ? undefined : toCrlf(sample.base);
  return { ...sample, code: toCrlf(sample.code), base, files: Object.fromEntries(files) };
}

const parser = new Parser();
parser.setLanguage(C as Parser.Language);

function parseErrors(code: string): number {
  // The grammar knows no macro that takes a type, so these are shown to it as what they expand to.
  const plain = code
    .replace(/\b_*DECLARE_FLEX_ARRAY\(([^,;]+),\s*(\w+)\)/g, '$1 $2[]')
    .replace(/\b(kv?[mz]alloc_(?:objs?|flex)|struct_size_t)\((struct\s+\w+[\s*]*)/g, '$1(sizeof($2)');
  const count = (node: Parser.SyntaxNode): number =>
    Number(node.type === 'ERROR' || node.isMissing) +
    (node.hasError ? node.children.reduce((sum, child) => sum + count(child), 0) : 0);
  return count(parser.parse(plain, undefined, { bufferSize: plain.length + 1024 }).rootNode);
}
