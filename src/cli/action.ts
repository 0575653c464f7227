import { appendFile, readFile } from 'node:fs/promises';
import { EventError, workForEvent } from '../bot/action/event.js';
import type { JobRecord } from '../bot/action/job-record.js';
import { CLOSED, jobSummary, READ_ONLY, UNANSWERED } from '../bot/action/job-summary.js';
import { WorkflowRun } from '../bot/action/workflow-run.js';
import { mostSevereFirst } from '../bot/review/severity.js';
import { ConfigError } from '../check/config/config.js';
import { GitHubError } from '../github/errors.js';
import { CommandError, COULD_NOT_RUN, exitStatus, FINDINGS_FAIL, PASSED } from './exit-status.js';
import { command, formatGithub } from './formats/github.js';
import { write } from './output.js';
import { connect, warnOfGaps } from './pr.js';
import { printReport } from './report.js';

// The program that action.yml runs: the runner's files and variables in, its log, summary and outputs out.

const DEFAULT_RETRY_DELAY_MS = 1000;

async function runAction(env: NodeJS.ProcessEnv): Promise<number> {
  const takesCommands = readSwitch('commands', env.ALLOCFIX_COMMANDS);
  const work = workForEvent(env.GITHUB_EVENT_NAME ?? '', await readEvent(env), takesCommands);
  if (!work) {
    await write('The comment holds no command to carry out.\n');
    return PASSED;
  }
  const warnings = new Set<string>();
  const records = await WorkflowRun.of(work, connect(env), {
    takesCommands,
    retryDelayMs: Number(env.ALLOCFIX_RETRY_DELAY_MS) || DEFAULT_RETRY_DELAY_MS,
    warn: (message) => warnings.add(message),
  });
  const { command: order, check } = records;
  const jobs = [order, check].filter((job) => job !== undefined);

  // The runner shows only the first ten annotations of each level, so these come before the findings.
  for (const job of jobs) await printTrouble(job);
  for (const message of warnings) await annotate('warning', message);
  // A comment's run belongs to another commit than the one that was checked.
  const verdict = check && (await printFindings(check, order === undefined));

  await append(env.GITHUB_STEP_SUMMARY, [jobSummary(records, takesCommands)]);
  await append(env.GITHUB_OUTPUT, [
    `verdict=${verdict === undefined ? '' : nameOf(verdict)}`,
    `head=${check?.checked?.headSha ?? ''}`,
    `commit=${order?.commit?.sha ?? ''}`,
  ]);
  // A command has done its job even if findings are left. The check of its commit tells of those.
  if (!order && verdict !== undefined && verdict !== PASSED) return verdict;
  return jobs.some((job) => job.isUnfinished) ? COULD_NOT_RUN : PASSED;
}

function readSwitch(input: string, value = 'true'): boolean {
  if (/^(true|false)$/i.test(value)) return value.toLowerCase() === 'true';
  throw new CommandError(`the input "${input}" is "${value}"; write true or false`);
}

async function readEvent({ GITHUB_EVENT_PATH: path }: NodeJS.ProcessEnv): Promise<unknown> {
  if (!path) throw new CommandError('GITHUB_EVENT_PATH is not set; this program is for GitHub Actions');
  try {
    return JSON.parse(await readFile(path, 'utf8'));
  } catch (error) {
    throw new CommandError(`the event's file cannot be read: ${String(error)}`);
  }
}

async function printTrouble({ work, checked, failure, isReadOnly, answer }: JobRecord): Promise<void> {
  if (isReadOnly) await annotate('notice', READ_ONLY);
  else if (failure !== undefined) await annotate('error', explain(failure));
  else if (!checked && work.kind !== 'command') await write(`${CLOSED}\n`);
  if (answer?.isPosted === false) await annotate('error', UNANSWERED);
}

/** Returns the exit status that the findings call for, if the job got as far as that. */
async function printFindings(
  { checked, failure }: JobRecord,
  mayAnnotate: boolean,
): Promise<number | undefined> {
  if (!checked) return undefined;
  const { analysis } = checked;
  const { result, files, config } = analysis;
  await printReport(result, 'text', (path) => files.get(path)?.bytes);
  if (mayAnnotate && failure !== undefined)
    await write([...formatGithub({ ...result, findings: mostSevereFirst(result.findings) })].join(''));
  const hasGaps = warnOfGaps(analysis);
  const status = exitStatus(result, config.failOn);
  return status === PASSED && hasGaps ? COULD_NOT_RUN : status;
}

function nameOf(status: number): string {
  if (status === PASSED) return 'passed';
  return status === FINDINGS_FAIL ? 'failed' : 'incomplete';
}

function annotate(level: 'error' | 'warning' | 'notice', message: string): Promise<void> {
  return write(command(level, { title: 'allocfix' }, message));
}

async function append(path: string | undefined, lines: readonly string[]): Promise<void> {
  if (path) await appendFile(path, `${lines.join('\n')}\n`);
}

function explain(error: unknown): string {
  if (error instanceof GitHubError) {
    if (error.kind === 'unauthorized') return `The token was not accepted. ${error.message}.`;
    if (error.kind === 'rate-limited')
      return `The rate limit is used up; run this job again in ${Math.ceil((error.pauseMs ?? 0) / 60_000)} min.`;
    const isDenied = ['forbidden', 'not-found'].includes(error.kind);
    return `${error.message}.${isDenied ? ' The job needs `contents`, `pull-requests` and `checks` among its permissions.' : ''}`;
  }
  if (error instanceof CommandError || error instanceof EventError || error instanceof ConfigError)
    return error.message;
  return `internal error: ${error instanceof Error ? error.stack : String(error)}`;
}

try {
  process.exitCode = await runAction(process.env);
} catch (error) {
  await annotate('error', explain(error));
  process.exitCode = COULD_NOT_RUN;
}
