import type { LimitsMet } from '../../github/limit-tally.js';
import type { Job } from '../job.js';
import type { Outcome } from './queue.js';

export interface Entry {
  readonly job: Job;
  readonly addedAt: number;
  attempts: number;
  notBefore: number;
  limitsMet?: LimitsMet;
}

interface Lane {
  readonly waiting: Entry[];
  isBusy: boolean;
}

interface Installation {
  readonly lanes: Map<string, Lane>;
  pausedUntil: number;
}

/** Decides which job is next. A `Map` keeps its order, so moving a key to the end makes it wait its turn. */
export class MemoryBacklog {
  readonly #installations = new Map<number, Installation>();
  #waiting = 0;

  get waiting(): number {
    return this.#waiting;
  }

  add(job: Job): void {
    const installation = this.#installations.get(job.installationId) ?? {
      lanes: new Map<string, Lane>(),
      pausedUntil: 0,
    };
    const lane = installation.lanes.get(job.lane) ?? { waiting: [], isBusy: false };
    this.#installations.set(job.installationId, installation);
    installation.lanes.set(job.lane, lane);

    const entry = { job, addedAt: Date.now(), attempts: 0, notBefore: 0 };
    const place = lane.waiting.findIndex((other) => other.job.key === job.key);
    if (place >= 0) lane.waiting[place] = entry;
    else {
      lane.waiting.push(entry);
      this.#waiting++;
    }
  }

  /** The next job, else the time at which one is due: `Infinity` if only a change can bring one. */
  claim(now: number): Entry | number {
    let dueAt = Infinity;
    for (const [id, installation] of this.#installations) {
      if (installation.lanes.size === 0 && installation.pausedUntil <= now) this.#installations.delete(id);
      for (const [name, lane] of installation.lanes) {
        const [entry] = lane.waiting;
        if (lane.isBusy || !entry) continue;
        const readyAt = Math.max(entry.notBefore, installation.pausedUntil);
        dueAt = Math.min(dueAt, readyAt);
        if (installation.pausedUntil > now) break;
        if (readyAt > now) continue;
        moveToEnd(this.#installations, id, installation);
        moveToEnd(installation.lanes, name, lane);
        lane.isBusy = true;
        lane.waiting.shift();
        this.#waiting--;
        entry.attempts++;
        return entry;
      }
    }
    return dueAt;
  }

  settle(entry: Entry, outcome: Outcome, now: number): void {
    const { job } = entry;
    const installation = this.#installations.get(job.installationId);
    const lane = installation?.lanes.get(job.lane);
    if (!installation || !lane) throw new RangeError(`No job is running in ${job.lane}`);
    lane.isBusy = false;
    if (outcome.kind === 'paused')
      installation.pausedUntil = Math.max(installation.pausedUntil, now + outcome.delayMs);
    if (outcome.kind === 'paused' && outcome.setback) {
      entry.notBefore = now + outcome.setback.holdMs;
      entry.limitsMet = outcome.setback.limitsMet;
    }
    if (outcome.kind === 'retry') entry.notBefore = now + outcome.delayMs;
    else entry.attempts--;

    const isOver = outcome.kind === 'done' || outcome.kind === 'failed';
    if (!isOver && !lane.waiting.some((other) => other.job.key === job.key)) {
      lane.waiting.unshift(entry);
      this.#waiting++;
    }
    if (lane.waiting.length === 0) installation.lanes.delete(job.lane);
  }
}

function moveToEnd<Key, Value>(map: Map<Key, Value>, key: Key, value: Value): void {
  map.delete(key);
  map.set(key, value);
}
