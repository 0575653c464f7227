import { spansDeletedRow } from './diff.js';
import type { ReviewComment } from './discussion.js';
import type { PullRequest } from './pull-request.js';

/** The lines of a comment's suggestion block, read by CommonMark's rules for fences. */
export function suggestionOf(body: string): string[] | undefined {
  let block: { fence: string; info: string; lines: string[] } | undefined;
  for (const line of body.split(/\r\n|\r|\n/)) {
    const [, fence, info] = /^ {0,3}(`{3,}(?=[^`]*$)|~{3,})(.*)$/.exec(line) ?? [];
    if (!block) block = fence ? { fence, info: info.trim(), lines: [] } : undefined;
    else if (!fence?.startsWith(block.fence) || info.trim() !== '') block.lines.push(line);
    else if (block.info === 'suggestion') return block.lines;
    else block = undefined;
  }
  return undefined;
}

/** The files as they are with the suggestions applied. Throws where GitHub disables the button. */
export async function applySuggestions(pull: PullRequest, chosen?: ReviewComment[]) {
  if (pull.state !== 'open') throw new Error('Suggestions cannot be applied on a closed pull request');
  const applicable = pull.threads
    .flatMap((thread) => (thread.resolvedBy ? [] : thread.comments))
    .filter((comment) => comment.line !== null && comment.side === 'RIGHT' && suggestionOf(comment.body));
  const files: Record<string, Buffer> = {};
  const lowestChanged = new Map<string, number>();
  for (const comment of (chosen ?? applicable).toSorted((a, b) => b.line! - a.line!)) {
    if (!applicable.includes(comment)) throw new Error('The suggestion is outdated, resolved or missing');
    const { path } = comment;
    const [start, end] = [comment.start_line ?? comment.line!, comment.line!];
    if (end >= (lowestChanged.get(path) ?? Infinity)) throw new Error(`Two suggestions share ${path}:${end}`);
    lowestChanged.set(path, start);
    if (spansDeletedRow(pull.files.find((file) => file.path === path)!.patch, start, end)) {
      throw new Error(`The suggestion at ${path}:${end} spans a deleted row`);
    }

    // Latin-1 keeps every byte outside the range; the suggestion itself is UTF-8.
    const lines = (files[path] ?? (await pull.read(path))).toString('latin1').split(/(?<=\n)/);
    const old = lines.slice(start - 1, end).join('');
    const suggested = suggestionOf(comment.body)!.map((line) => Buffer.from(line).toString('latin1'));
    const lastEnd = suggested.length === 0 ? '' : (/\r?\n$/.exec(old)?.[0] ?? '');
    const replacement = suggested.join(lines[0].endsWith('\r\n') ? '\r\n' : '\n') + lastEnd;
    if (replacement === old) throw new Error(`The suggestion at ${path}:${end} changes nothing`);
    lines.splice(start - 1, end - start + 1, replacement);
    files[path] = Buffer.from(lines.join(''), 'latin1');
  }
  return files;
}
