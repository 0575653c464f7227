import { AppProcess } from '../support/app-process.js';
import { StandIn } from '../stand-in/index.js';
import { EXAMPLE, localChange, UsageError } from './changes.js';
import { printCheck, printComment, printCommit, printReview, printStep } from './print.js';

/** Long enough for a change the size of a kernel release. */
const TIMEOUT_MS = 30 * 60_000;

async function demonstrate(github: StandIn, args: string[]) {
  const change = args.length === 0 ? EXAMPLE : localChange(args);
  const repository = await github.createRepository(change.repository);
  const app = await AppProcess.start(github);
  try {
    await app.caughtUp();
    const pull = await repository.openPull(change.pull);
    const { changed_files, additions, deletions } = pull.json();
    printStep(`A pull request is opened. Files: ${changed_files}, lines: +${additions} -${deletions}`);
    await app.idle(TIMEOUT_MS);
    printReview(pull);
    printCheck(pull);

    printStep('Its author comments: /allocfix');
    const reviewedHead = pull.head;
    const command = pull.comment('/allocfix');
    await app.idle(TIMEOUT_MS);
    if (pull.head !== reviewedHead) await printCommit(pull);
    for (const reply of pull.comments.filter(({ id }) => id > command.id)) printComment(reply);
    printCheck(pull);

    const resolved = pull.threads.filter((thread) => thread.resolvedBy).length;
    printStep(`Threads resolved: ${resolved} of ${pull.threads.length}`);
    console.log(
      `Requests to the stand-in for GitHub: ${github.requests.length}, refused: ${github.refusals.length}`,
    );
    const errors = app.logs.filter(({ level }) => level >= 50).map((record) => JSON.stringify(record));
    for (const problem of [...github.refusals, ...errors]) console.error(problem);
    const isFinished = pull.checkRuns().at(-1)?.status === 'completed';
    return isFinished && github.refusals.length + errors.length === 0 ? 0 : 1;
  } finally {
    await app.stop();
  }
}

// A pager may be closed early, and the demo still has to tidy up.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
});

const github = await StandIn.start();
try {
  process.exitCode = await demonstrate(github, process.argv.slice(2));
} catch (error) {
  if (!(error instanceof UsageError)) throw error;
  console.error(`${error.message}\nUsage: npm run demo [-- REPO BASE HEAD]`);
  process.exitCode = 2;
} finally {
  await github.stop();
}
