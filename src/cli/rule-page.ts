import { isCFile } from '../check/select-files.js';
import type { Rule } from '../rules/rule.js';

/** A rule's page, for docs/rules/ and for `allocfix rules ID`. */
export function rulePage({ id, severity, summary, link, kernelOnly, page }: Rule): string {
  const { before, after, path, kernel } = page.example;
  const block = (code: string): string =>
    `\`\`\`${isCFile(path ?? '.c') ? 'c' : 'text'}\n${code.trimEnd()}\n\`\`\``;
  const setting = [path && `in \`${path}\``, kernel && `for kernel ${kernel}`].filter(Boolean).join(', ');
  const sections = [
    `# ${id}`,
    summary,
    `Default severity: \`${severity}\`.${kernelOnly ? ' Not applied to user-space code.' : ''} ` +
      `See [the kernel's documentation](${link}).`,
    '## Why',
    page.why,
    '## Example',
    `Reported${setting && ` ${setting}`}:`,
    block(before),
    ...(after === undefined ? [] : ['Fixed:', block(after)]),
    '## Fixes',
    page.fixes,
    ...(page.notes === undefined ? [] : ['## Notes', page.notes]),
  ];
  return `${sections.map((section) => section.trim()).join('\n\n')}\n`;
}
