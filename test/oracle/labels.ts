/** A needless `fallthrough;` compiles and changes nothing, so only a probe shows that a report was false. */

import type { Version } from './fix.js';
import type { Files } from './program.js';
import type { Breach } from './verdict.js';

/** The labels of the outer switch in families/switches.ts. */
const LABEL = /^\t\t(?=case \d\d|ON\(|default: \/\* outer)/;

/** Notes the line of each label that is reached from above. */
export function probeLabels(files: Files): Files {
  const lines = files['demo.c']!.split('\n');
  return {
    ...files,
    'demo.c': lines.map((line, index) => line.replace(LABEL, `passed(${index + 1}); `)).join('\n'),
  };
}

export function unreachedLabel({ applied }: Version, passed: readonly number[]): Breach | undefined {
  const report = applied.find(
    ({ rule, endLine }) => rule === 'implicit-fallthrough' && !passed.includes(endLine),
  );
  return report && { kind: 'false report', detail: `nothing runs into the label on line ${report.endLine}` };
}
