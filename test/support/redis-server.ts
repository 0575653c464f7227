import { spawn, spawnSync, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { freePort } from './free-port.js';

/** For `skipIf`. In CI nothing is skipped, so a missing redis-server fails the run. */
export const SKIP_REDIS = !process.env.CI && spawnSync('redis-server', ['--version']).status !== 0;

/** A Redis of the test's own, which keeps its data across `kill` and `restart`. */
export class RedisServer {
  private readonly folder = mkdtempSync(join(tmpdir(), 'allocfix-redis-'));
  private child!: ChildProcess;
  private exited!: Promise<unknown>;

  private constructor(private readonly port: number) {}

  static async start() {
    const server = new RedisServer(await freePort());
    await server.restart();
    return server;
  }

  get url() {
    return `redis://127.0.0.1:${this.port}`;
  }

  async restart() {
    const args = [
      '--bind',
      '127.0.0.1',
      '--port',
      `${this.port}`,
      '--dir',
      this.folder,
      '--appendonly',
      'yes',
    ];
    const child = (this.child = spawn('redis-server', args));
    const killWithUs = () => child.kill('SIGKILL');
    process.once('exit', killWithUs);
    this.exited = once(child, 'close').finally(() => process.off('exit', killWithUs));
    let output = '';
    await new Promise<void>((resolve, reject) => {
      child.stdout.on(
        'data',
        (text) => (output += text).includes('Ready to accept connections') && resolve(),
      );
      this.exited.then(() => reject(new Error(`redis-server ended:\n${output}`)), reject);
    });
  }

  async kill() {
    this.child.kill('SIGKILL');
    await this.exited;
  }

  async stop() {
    await this.kill();
    rmSync(this.folder, { recursive: true, force: true });
  }
}
