import { printable } from '../output.js';

const COMMENT_WIDTH = 100;

/** A key of the configuration, with where its value came from. */
export interface Setting {
  readonly key: 'kernel' | 'newestKernel' | 'ignore' | 'license';
  readonly value: string | readonly string[];
  /** A value that the evidence does not settle is written as a comment. */
  readonly isSet: boolean;
  readonly reasons: readonly string[];
}

export function toYaml(settings: readonly Setting[]): string {
  return settings
    .map(({ key, value, isSet, reasons }) => {
      const lines =
        typeof value === 'string'
          ? [`${key}: ${quoted(value)}`]
          : [`${key}:`, ...value.map((item) => `  - ${quoted(item)}`)];
      return [...reasons.flatMap(commentLines), ...lines.map((line) => (isSet ? line : `# ${line}`)), ''];
    })
    .map((lines) => lines.join('\n'))
    .join('\n');
}

/** JSON's strings are YAML's too. What a terminal or an editor would act on is spelt out. */
function quoted(text: string): string {
  return JSON.stringify(text).replace(
    /[\u007f-\u00a0\u2028-\u202e\u2066-\u2069\ufeff]|(?<=##)\[/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** Reasons quote paths and prose, in which no line end may close the comment. */
function commentLines(reason: string): string[] {
  const lines = printable(reason.replace(/\s+/g, ' ')).match(
    new RegExp(`\\S.{0,${COMMENT_WIDTH - 3}}(?= |$)|\\S+`, 'g'),
  );
  return (lines ?? []).map((line) => `# ${line}`);
}
