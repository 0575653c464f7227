import { editsOf, type Finding } from '../../../src/check/findings/finding.js';
import { applyEdits, type ExpectedFinding, type InvalidCase, type ValidCase } from '../rule-tester.js';

type Options = Partial<Omit<ValidCase, 'name' | 'code'>> & Partial<ExpectedFinding>;

/** A case with one finding. `«old→new»` marks what the fix changes; the finding is on the line of the first `«`. */
export function marked(
  name: string,
  text: string,
  fix: ExpectedFinding['fix'],
  options: Options = {},
): InvalidCase {
  const { path, kernel = '6.1', files, config, base, ...expected } = options;
  const version = (side: string) => text.replace(/«([^→»]*)→?([^»]*)»/g, side);
  const line = text.slice(0, text.indexOf('«')).split('\n').length;
  const output = fix === null ? undefined : version('$2');
  return {
    name,
    code: version('$1'),
    path,
    kernel,
    files,
    config,
    base,
    findings: [{ line, fix, ...expected }],
    output,
  };
}

export function struct(...members: string[]): string {
  return `struct msg {\n${members.map((member) => `${member.startsWith('#') ? '' : '\t'}${member}\n`).join('')}};\n`;
}

export function body(...statements: string[]): string {
  return `int use(struct msg *m, int n)\n{\n${statements.map((statement) => `\t${statement}\n`).join('')}}\n`;
}

/** The new text of each file that the finding's fix changes. */
export function fixedFiles(finding: Finding, files: Record<string, string>): Record<string, string> {
  const changed = editsOf(finding).filter(({ edits }) => edits.length > 0);
  return Object.fromEntries(
    changed.map(({ path, edits }) => [path, `${applyEdits(files[path]!, edits).join('\n')}\n`]),
  );
}
