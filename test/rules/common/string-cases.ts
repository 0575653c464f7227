import type { ExpectedFinding, InvalidCase } from '../rule-tester.js';

interface Options extends Partial<Pick<InvalidCase, 'kernel' | 'files' | 'path' | 'config'>> {
  /** What stands above the function. */
  head?: string;
  message?: RegExp | string;
  caveat?: RegExp | string;
  severity?: ExpectedFinding['severity'];
}

/**
 * Builds cases around the body of one function, with one finding: on the first line that holds `trigger`.
 * A line that starts with `-` is only in the old text, and one with `+` only in the fixed text.
 */
export function casesIn(prelude: string, signature: string, trigger: string) {
  const source = (head: string, lines: string[]) =>
    `${prelude}${head}\n${signature}\n{\n${lines.map((line) => `\t${line}\n`).join('')}}\n`;
  const side = (lines: string[], dropped: string) =>
    lines.filter((line) => !line.startsWith(dropped)).map((line) => line.replace(/^[-+]/, ''));

  const withFix =
    (fix: ExpectedFinding['fix']) =>
    (
      name: string,
      lines: string[],
      { head = '', message, caveat, severity, ...rest }: Options = {},
    ): InvalidCase => {
      const before = side(lines, '+');
      const above = `${prelude}${head}`.split('\n').length + 2;
      const line = above + 1 + before.findIndex((text) => text.includes(trigger));
      const output = fix ? source(head, side(lines, '-')) : undefined;
      return {
        name,
        code: source(head, before),
        output,
        findings: [{ line, fix, message, caveat, severity }],
        ...rest,
      };
    };
  return {
    safe: withFix('safe'),
    review: withFix('review'),
    unfixed: withFix(null),
    quiet: (name: string, lines: string[], rest: Options = {}) => ({
      name,
      code: source('', lines),
      ...rest,
    }),
  };
}

export const PORT = `#define NAME_LEN 16
struct port {
	char name[NAME_LEN];
	char tag[4] __nonstring;
	char magic[4];
	char *label;
	char rows[3][8];
	int id;
};
`;
