const BAR_WIDTH = 30;
const REDRAW_MS = 100;
/** A run that ends sooner shows no bar at all. */
const QUIET_MS = 400;
const CLEAR_LINE = '\r\x1b[K';

type Terminal = Pick<NodeJS.WriteStream, 'isTTY' | 'columns' | 'write'>;

/** Draws on a terminal, and nowhere else. */
export class ProgressBar {
  #nextDraw = Date.now() + QUIET_MS;
  #isShown = false;

  constructor(
    private readonly total: number,
    private readonly terminal: Terminal = process.stderr,
  ) {}

  update(done: number): void {
    if (!this.terminal.isTTY || process.env.TERM === 'dumb' || Date.now() < this.#nextDraw) return;
    this.#nextDraw = Date.now() + REDRAW_MS;
    this.#isShown = true;
    const bar = '#'.repeat(Math.floor((BAR_WIDTH * done) / this.total)).padEnd(BAR_WIDTH, '.');
    const line = `[${bar}] ${done}/${this.total} files`;
    this.terminal.write(CLEAR_LINE + line.slice(0, (this.terminal.columns || Infinity) - 1));
  }

  clear(): void {
    if (this.#isShown) this.terminal.write(CLEAR_LINE);
  }
}
