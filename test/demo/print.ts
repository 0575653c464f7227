import { styleText } from 'node:util';
import type { Comment, PullRequest } from '../stand-in/index.js';

type Style = Parameters<typeof styleText>[0];

const CONCLUSION_STYLES: Record<string, Style> = { success: 'green', failure: 'red' };
const DIFF_STYLES: Record<string, Style> = { '+': 'green', '-': 'red', '@': 'cyan' };

function paint(style: Style | undefined, text: string) {
  return style && process.stdout.isTTY && process.stdout.hasColors() ? styleText(style, text) : text;
}

/** Without the hidden markers, as GitHub shows it, and without control characters from the repository. */
function printBlock(title: string, text: string, styleOf?: (line: string) => Style | undefined) {
  const shown = text.replace(/<!--.*?-->/gs, '').replace(/[^\P{Cc}\n\t]/gu, '');
  const lines = shown.trim().split('\n');
  // An indent of one tab stop keeps the code's alignment.
  console.log(`${title}\n${lines.map((line) => line && `\t${paint(styleOf?.(line), line)}`).join('\n')}\n`);
}

export function printStep(title: string) {
  console.log(paint('bold', `== ${title}\n`));
}

export function printReview({ reviews, reviewComments }: PullRequest) {
  if (reviews.length === 0) console.log('No review: there is nothing to comment on.\n');
  for (const { user, body } of reviews) printBlock(`Review by ${user.login}`, body);
  for (const { path, start_line, line, body } of reviewComments) {
    printBlock(paint('cyan', `${path}:${start_line ? `${start_line}-` : ''}${line}`), body);
  }
}

export function printComment({ user, body }: Comment) {
  printBlock(`Reply by ${user.login}`, body);
}

export function printCheck(pull: PullRequest) {
  const run = pull.checkRuns().at(-1);
  if (!run) return console.log('No check was reported.\n');
  const state = run.conclusion ?? run.status;
  const title = `Check ${run.name} on ${pull.head.slice(0, 7)}: ${paint(CONCLUSION_STYLES[state] ?? 'yellow', state)}`;
  printBlock(title, `${run.output.title ?? ''}\n\n${run.output.summary ?? ''}`);
}

export async function printCommit(pull: PullRequest) {
  const { git } = pull.repository;
  const { author, message, parents } = (await git.commit(pull.head))!;
  printBlock(`Commit ${pull.head.slice(0, 7)} by ${author.name}`, message);
  for (const { path, patch } of await git.diff(parents[0], pull.head)) {
    printBlock(paint('cyan', path), patch, (line) => DIFF_STYLES[line[0]]);
  }
}
