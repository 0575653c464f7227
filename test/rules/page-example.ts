import { rulePage, sectionOf } from '../../src/cli/rule-page.js';

/** The example on a rule's page. */
export function exampleOf(id: string) {
  const example = sectionOf(rulePage(id), 'Example');
  const [before, after] = Array.from(example.matchAll(/^```\w+\n([^]*?)^```$/gm), ([, code]) => code);
  const path = /^Reported in `(.+?)`/.exec(example)?.[1];
  const kernel = /^Reported.* for kernel ([\d.]+):/.exec(example)?.[1];
  return { before, after, path, kernel };
}
