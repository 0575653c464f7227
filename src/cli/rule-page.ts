import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

/** The Markdown of docs/rules/ID.md, which is part of the package. */
export function rulePage(id: string): string {
  const root = dirname(createRequire(import.meta.url).resolve('#package'));
  return readFileSync(join(root, 'docs', 'rules', `${id}.md`), 'utf8');
}

/** What stands under a second-level heading of a page. */
export function sectionOf(page: string, heading: string): string {
  const section = page.split(/^## /m).find((part) => part.startsWith(`${heading}\n`));
  return section?.slice(heading.length).trim() ?? '';
}
