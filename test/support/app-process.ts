import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { StandIn } from '../stand-in/index.js';
import { freePort } from './free-port.js';

const PROGRAM = fileURLToPath(new URL('../../dist/allocfix.js', import.meta.url));
const LOOPBACK_ONLY = new URL('../loopback-only.js', import.meta.url);

type Env = Record<string, string | undefined>;

/** The real `allocfix serve`, in an empty folder and with none of this process's settings. */
export class AppProcess {
  /** All that it has printed, across restarts. */
  output = '';
  readonly folder = mkdtempSync(join(tmpdir(), 'allocfix-app-'));
  /** The exit status, or the signal that ended it. */
  exited!: Promise<number | string>;
  private child!: ChildProcess;

  private constructor(
    private readonly github: StandIn,
    readonly port: number,
    readonly env: Env,
    private readonly args: string[],
  ) {}

  /** Starts it, sends it the stand-in's webhooks unless it is a worker, and waits until it is healthy. */
  static async start(github: StandIn, env: Env = {}, args?: string[]) {
    const app = await AppProcess.prepare(github, env, args);
    if (env.ALLOCFIX_ROLE !== 'worker') github.webhooks.urls.push(app.webhookUrl);
    await app.restart();
    return app;
  }

  /** Without starting it; see `launch`. */
  static async prepare(github: StandIn, env: Env = {}, args = [PROGRAM, 'serve']) {
    const port = await freePort();
    const defaults = {
      HOST: '127.0.0.1',
      PORT: String(port),
      LOG_FORMAT: 'json',
      NODE_OPTIONS: `--import=${LOOPBACK_ONLY}`,
      ALLOCFIX_RETRY_DELAY_MS: '50',
    };
    return new AppProcess(github, port, { ...github.env, ...defaults, ...env }, args);
  }

  get url() {
    return `http://127.0.0.1:${this.port}`;
  }

  get webhookUrl() {
    return this.url + (this.env.WEBHOOK_PATH ?? '/api/github/webhooks');
  }

  get pid() {
    return this.child.pid!;
  }

  /** The records of its log. */
  get logs(): any[] {
    const lines = this.output.split('\n').slice(0, -1);
    return lines.filter((line) => line.startsWith('{')).map((line) => JSON.parse(line));
  }

  launch() {
    const child = (this.child = spawn(process.execPath, this.args, { cwd: this.folder, env: this.env }));
    for (const stream of [child.stdout, child.stderr]) {
      stream.setEncoding('utf8').on('data', (text) => (this.output += text));
    }
    const killWithUs = () => child.kill('SIGKILL');
    process.once('exit', killWithUs);
    this.exited = once(child, 'close').then(([status, signal]) => {
      process.off('exit', killWithUs);
      return status ?? signal;
    });
    return this;
  }

  /** After `kill`, at the same address. */
  async restart() {
    this.launch();
    await this.github.waitFor(async () => {
      if (this.child.exitCode !== null)
        throw new Error(`The app ended with ${await this.exited}:\n${this.output}`);
      return (await this.health().catch(() => undefined))?.status === 'ok';
    }, 'the app to start');
  }

  async health(): Promise<any> {
    return (await fetch(`${this.url}/healthz`)).json();
  }

  async metrics() {
    return (await fetch(`${this.url}/metrics`)).text();
  }

  /** Waits until no webhook is under way and no job is left. A catch-up that is still reading does not count. */
  async idle(timeoutMs?: number) {
    const { webhooks } = this.github;
    const isIdle = async () => {
      await webhooks.idle();
      const delivered = webhooks.deliveries.length;
      const { jobs } = await this.health();
      await webhooks.idle();
      return jobs?.waiting + jobs?.running === 0 && webhooks.deliveries.length === delivered;
    };
    await this.github.waitFor(isIdle, 'the queue to empty', timeoutMs);
  }

  /** Waits until it has read GitHub's log of deliveries, since its last start. */
  async caughtUp() {
    const isOurs = (record: any) => record.msg === 'Caught up' && record.pid === this.pid;
    await this.github.waitFor(() => this.logs.some(isOurs), 'the catch-up');
  }

  /** GitHub goes on sending to its address. */
  kill(signal: NodeJS.Signals = 'SIGKILL') {
    this.child.kill(signal);
    return this.exited;
  }

  /** Ends it for good. */
  async stop() {
    const { webhooks } = this.github;
    webhooks.urls = webhooks.urls.filter((url) => url !== this.webhookUrl);
    await this.kill();
    rmSync(this.folder, { recursive: true, force: true });
  }
}
