import { readFileSync } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { parsePatch, type StructuredPatch, type StructuredPatchHunk } from 'diff';
import { STDIN } from '../scope/workspace.js';
import { messagesIn, type Message } from './mail.js';

export interface Patch {
  /** Its file, and its subject where that holds several. */
  readonly name: string;
  /** What precedes the diff. */
  readonly message: string;
  readonly diffs: readonly FileDiff[];
}

/** The names are as the patch has them, and undefined for a file that is created or deleted. */
export interface FileDiff {
  readonly oldName: string | undefined;
  readonly newName: string | undefined;
  readonly isCopy: boolean;
  readonly isRename: boolean;
  readonly hunks: readonly Hunk[];
}

export interface Hunk extends StructuredPatchHunk {
  /** The line that the header names, as a rule the start of the enclosing definition. */
  readonly heading: string;
}

/** An input, or a mail in it, that should have been a patch. */
export interface Unreadable {
  readonly name: string;
  readonly reason: string;
}

const DIFF_START = /^(?:diff --(?:git|cc|combined) |--- \S.*\n\+\+\+ )/m;
const NUMBER_IN_SERIES = /^\s*\[[^\]]*?\b(\d+)\/(\d+)[^\]]*\]/;
const REPLY = /^\s*(?:re|aw):/i;

export async function readPatches(
  paths: readonly string[],
): Promise<{ patches: Patch[]; unreadable: Unreadable[] }> {
  const patches: Patch[] = [];
  const unreadable: Unreadable[] = [];
  const talk: Unreadable[] = [];
  for (const path of paths) {
    const file = path === STDIN ? 'standard input' : path;
    const messages = inSeriesOrder(
      await messagesIn(path === STDIN ? await buffer(process.stdin) : readFileSync(path)),
    );
    if (messages.length === 0) unreadable.push({ name: file, reason: 'it is empty' });
    for (const [at, { subject, text }] of messages.entries()) {
      const name = messages.length > 1 ? `${file}: ${subject ?? `part ${at + 1}`}` : file;
      // A cover letter's interdiff and a reviewer's suggestion are no part of the series.
      const isTalk = numberOf(subject) === 0 || (messages.length > 1 && REPLY.test(subject ?? ''));
      const start = isTalk ? -1 : text.search(DIFF_START);
      if (start < 0) {
        const advice = path === STDIN ? '; to check a source file, name it with --stdin-filename' : '';
        const isExcused =
          isTalk || (messages.length > 1 && !/\[.*PATCH|^@@ -\d/m.test(`${subject}\n${text}`));
        (isExcused ? talk : unreadable).push({ name, reason: `it holds no patch${advice}` });
        continue;
      }
      try {
        patches.push({ name, message: text.slice(0, start), diffs: diffsIn(text.slice(start)) });
      } catch (error) {
        const above = text.slice(0, start).split('\n').length - 1;
        const cause = (error as Error).message.replace(/line (\d+)/, (_, line: string) =>
          subject === undefined ? `line ${Number(line) + above}` : `line ${line} of its diff`,
        );
        unreadable.push({ name, reason: `the patch is damaged: ${cause.slice(0, 200)}` });
      }
    }
  }
  return { patches, unreadable: patches.length > 0 ? unreadable : [...unreadable, ...talk] };
}

function numberOf(subject: string | undefined): number | undefined {
  const [, number] = NUMBER_IN_SERIES.exec(subject ?? '') ?? [];
  return number === undefined ? undefined : Number(number);
}

/** Mail arrives in any order. Where numbers repeat there are several series, which are left as they are. */
function inSeriesOrder(messages: readonly Message[]): readonly Message[] {
  const numbers = messages.flatMap(({ subject }) => numberOf(subject) ?? []);
  if (new Set(numbers).size < numbers.length) return messages;
  const rank = ({ subject }: Message): number => numberOf(subject) ?? Number.MAX_SAFE_INTEGER;
  return messages.toSorted((one, other) => rank(one) - rank(other));
}

function diffsIn(text: string): FileDiff[] {
  if (/^@@@ /m.test(text)) throw new Error('it is the combined diff of a merge');
  // The line before a mail's signature would count as one more removed line.
  const unsigned = text.replace(/\n-- *\n(?=[^-+ @\\\nd]|d(?!iff ))/g, '\nsignature\n');
  const headings = Array.from(text.matchAll(/(?:^|\n)@@\s(?:.*?@@ ?(.*))?/g), ([, heading = '']) => heading);
  let next = 0;
  return parsePatch(unsigned).flatMap((diff) => {
    const hunks = diff.hunks.map((hunk) => ({ ...hunk, heading: headings[next++] ?? '' }));
    if (hunks.some(({ oldStart, newStart }) => Number.isNaN(oldStart + newStart)))
      throw new Error('a hunk has no line numbers');
    if (hunks.length > 0 && diff.newFileName === undefined) throw new Error('a hunk names no file');
    const isLink = /^1[26]0000$/.test(diff.newMode ?? diff.oldMode ?? '');
    if (isLink || diff.newFileName === undefined) return [];
    if (hunks.length === 0 && diff.newHeader !== undefined)
      throw new Error(`${diff.newFileName} has no hunk`);
    const { isCopy = false, isRename = false } = diff;
    return { oldName: nameOn('old', diff), newName: nameOn('new', diff), isCopy, isRename, hunks };
  });
}

/** `diff -N` gives an absent file its name, and the date of the epoch. */
function nameOn(side: 'old' | 'new', diff: StructuredPatch): string | undefined {
  const name = diff[`${side}FileName`];
  const isEmpty = diff.hunks.every((hunk) => hunk[`${side}Lines`] === 0);
  const isAbsent =
    (side === 'old' ? diff.isCreate : diff.isDelete) ||
    (isEmpty && /\b19(?:70|69)\b/.test(diff[`${side}Header`] ?? ''));
  return isAbsent || name === '/dev/null' ? undefined : name;
}
