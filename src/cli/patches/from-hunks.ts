/** A file made of a patch's hunks alone: each at its own line, with just enough around it to be read as C. */

import { mask } from '../../c/mask.js';
import { rowsOf, type Line } from './apply-hunks.js';
import type { Step, Versions } from './history.js';

/** No real file is longer, and the gaps are filled with blank lines. */
const MAX_LINES = 1_000_000;

/** The includes are out of sight, so here the path has to show that this is kernel code. */
const KERNEL_FOLDER =
  /^(?:arch|block|crypto|drivers|fs|include|init|io_uring|ipc|kernel|mm|net|security|sound|virt)\//;

const RECORD_OPENING = /^(?:typedef\s+)?(?:struct|union|enum)\b[\w\s]*\{?\s*$|=\s*\{/;

/** Undefined where the hunks are out of order or at impossible lines. */
export function versionsFromHunks(step: Step): Versions | undefined {
  const isC = /\.[ch]$/.test(step.to ?? '');
  const before: Line[] = [];
  const after: Line[] = [];
  const addToBoth = (text: string): void => {
    const line = { text };
    for (const version of [before, after]) version.push(line);
  };
  let closing = '';
  for (const hunk of step.hunks) {
    const gap = hunk.newStart - 1 - after.length;
    if (gap < 0 || hunk.newStart > MAX_LINES) return undefined;
    const rows = rowsOf(hunk);
    const shown = rows.filter((row) => !row.startsWith('-')).map((row) => row.slice(1));
    const frame = isC
      ? frameOf(shown.join('\n'), gap > 0 ? hunk.heading : undefined)
      : { opening: '', closing: '' };
    for (let at = 1; at <= gap; at++)
      addToBoth(`${at === 1 ? closing : ''} ${at === gap ? frame.opening : ''}`.trim());
    for (const row of rows) {
      if (row.startsWith('-')) before.push({ text: row.slice(1) });
      else if (row.startsWith('+')) after.push({ text: row.slice(1), patch: step.patch });
      else addToBoth(row.slice(1));
    }
    closing = frame.closing;
  }
  addToBoth(closing);
  if (isC && KERNEL_FOLDER.test(step.to ?? '')) addToBoth('#include <linux/kernel.h>');
  return { steps: [step], before, after };
}

/** What opens the comment, brackets and definition that a hunk starts in, and what closes those that it ends in. */
function frameOf(text: string, heading: string | undefined): { opening: string; closing: string } {
  const startsInComment =
    heading !== undefined && (/^\s*\*[\s/]/.test(text) || /\/\*|\*\//.exec(text)?.[0] === '*/');
  const whole = `${startsInComment ? '/*' : ''}\n${text}\n;`;
  const masked = mask(whole).bytes.toString('latin1', 0, whole.length);
  const endsInComment = !masked.endsWith(';');
  const code = masked.replace(/^[ \t]*#.*/gm, '').replace(/;$/, '');
  const unopened: string[] = [];
  const unclosed: string[] = [];
  for (const [bracket] of code.matchAll(/[(){}]/g)) {
    if ('({'.includes(bracket)) unclosed.unshift(bracket === '(' ? ')' : '}');
    else if (unclosed.shift() === undefined) unopened.unshift(bracket === ')' ? '(' : '{');
  }
  const leavesDefinition = /^\}/m.test(code) && unopened.includes('{');
  const isInHead = unopened[0] === '(' && /^\{/m.test(code);
  const staysWithin =
    heading !== undefined && !leavesDefinition && !isInHead && /^(?:\s*\n)?(?:[ \t]+\S|\w+:)/.test(code);
  const [outermost] = staysWithin ? [] : unopened.splice(0, 1);
  const head = RECORD_OPENING.test(heading ?? '')
    ? `${heading?.replace(/\{.*|$/, '')} {`
    : `${functionHead(heading)} {`;
  const opening = [
    staysWithin || outermost === '{' ? head : outermost === '(' ? 'void unseen(' : '',
    ...unopened.map((bracket) => (bracket === '(' ? 'unseen(' : '{')),
    startsInComment ? '/*' : '',
  ];
  const closing = [
    endsInComment ? '*/' : '',
    ...unclosed.map((bracket, at) => (bracket === ')' && unclosed[at + 1] !== ')' ? ');' : bracket)),
  ];
  return {
    opening: opening.join(' '),
    closing: `${closing.join(' ')}${staysWithin ? ' }' : ''}${staysWithin || unclosed.length > 0 ? ';' : ''}`,
  };
}

/** The heading is cut at some length, and its last parameter may be cut with it. */
function functionHead(heading = ''): string {
  const [, start, parameters = '', end] = /^([\w\s*]+\()([\w\s*,]*)(\))?/.exec(heading) ?? [];
  if (start === undefined) return 'void unseen(void)';
  return `${start}${end ? parameters : parameters.replace(/,?[^,]*$/, '')})`;
}
