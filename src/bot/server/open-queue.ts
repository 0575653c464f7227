import type { Logger } from 'probot';
import { MemoryQueue } from '../queue/memory-queue.js';
import type { AttemptReport, JobQueue, Outcome, QueueOptions } from '../queue/queue.js';
import type { Metrics } from './metrics.js';
import type { Settings } from './settings.js';

/** While Redis is away, each of its connections fails several times a second. */
const REPEATED_ERROR_INTERVAL_MS = 10_000;

const LOG_ENTRIES: Readonly<Record<Outcome['kind'], readonly ['info' | 'warn' | 'error', string]>> = {
  done: ['info', 'Job done'],
  retry: ['warn', 'Job failed and will be tried again'],
  paused: ['warn', 'Job waits for the rate limit'],
  interrupted: ['warn', 'Job interrupted'],
  failed: ['error', 'Job given up'],
};

/** The queue that the settings ask for, reporting to the log and the metrics. */
export async function openQueue(settings: Settings, metrics: Metrics, log: Logger): Promise<JobQueue> {
  const options: QueueOptions = {
    concurrency: settings.ALLOCFIX_CONCURRENCY,
    retryDelayMs: settings.ALLOCFIX_RETRY_DELAY_MS,
    onAttempt(report) {
      metrics.countAttempt(report);
      logAttempt(report, log);
    },
    onError: errorLogger(log),
  };
  if (!settings.REDIS_URL) return new MemoryQueue(options);
  const { RedisQueue } = await import('../queue/redis-queue.js');
  // Two apps that share a Redis must not take each other's jobs.
  const prefix = `allocfix:${settings.APP_ID ?? 'app'}`;
  return RedisQueue.connect({
    ...options,
    url: settings.REDIS_URL,
    prefix,
    leaseMs: settings.ALLOCFIX_LEASE_MS,
  });
}

function logAttempt({ job, outcome, ...measures }: AttemptReport, log: Logger): void {
  const [level, message] = LOG_ENTRIES[outcome.kind];
  const fields = {
    installation: job.installationId,
    lane: job.lane,
    key: job.key,
    outcome: outcome.kind,
    ...measures,
    ...('delayMs' in outcome && { delayMs: Math.round(outcome.delayMs) }),
    ...('error' in outcome && { err: outcome.error }),
  };
  log[level](fields, message);
}

function errorLogger(log: Logger): (error: Error) => void {
  let last = { message: '', at: 0 };
  return (error) => {
    if (error.message === last.message && Date.now() - last.at < REPEATED_ERROR_INTERVAL_MS) return;
    last = { message: error.message, at: Date.now() };
    log.error({ err: error }, 'Trouble in the queue');
  };
}
