import { rulePage, sectionOf } from '../../src/cli/rule-page.js';

/** The example on a rule's page. */
export function exampleOf(id: string) {
  const example = sectionOf(rulePage(id), 'Example');
  const blocks = Array.from(example.matchAll(/^```\w+\n([^]*?)^```$/gm), ([, code]) => code);
  const base = example.includes('after a change from') ? blocks.shift() : undefined;
  const [before, after] = blocks;
  const path = /^Reported in `(.+?)`/.exec(example)?.[1];
  const kernel = /^Reported.* for kernel ([\d.]+):/.exec(example)?.[1];
  return { base, before, after, path, kernel };
}
