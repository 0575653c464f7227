import { execFile, spawn, type ChildProcessWithoutNullStreams } from 'node:child_process';
import { createHash } from 'node:crypto';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { deflateSync } from 'node:zlib';

export interface GitObject {
  oid: string;
  type: string;
  bytes: Buffer;
}

// Nobody's own git settings may change a diff.
const GIT_ENV = { PATH: process.env.PATH, GIT_CONFIG_GLOBAL: '/dev/null', GIT_CONFIG_NOSYSTEM: '1' };

/** A bare git repository. One `git cat-file --batch` serves all reads, and objects are kept once read. */
export class ObjectStore {
  private readonly objects = new Map<string, GitObject>();
  private readonly readers: ((object: GitObject | undefined) => void)[] = [];
  private batch?: ChildProcessWithoutNullStreams;
  private chunks: Buffer[] = [];
  private buffered = 0;
  private needed = 1;

  constructor(
    readonly directory: string,
    borrowedObjects?: string,
  ) {
    mkdirSync(join(directory, 'objects/info'), { recursive: true });
    mkdirSync(join(directory, 'refs'));
    writeFileSync(join(directory, 'HEAD'), 'ref: refs/heads/main\n');
    if (borrowedObjects) writeFileSync(join(directory, 'objects/info/alternates'), `${borrowedObjects}\n`);
  }

  async run(...args: string[]) {
    const options = { env: GIT_ENV, encoding: 'buffer', maxBuffer: 2 ** 30 } as const;
    return (await promisify(execFile)('git', ['--git-dir', this.directory, ...args], options)).stdout;
  }

  async read(oid: string): Promise<GitObject | undefined> {
    if (!/^[0-9a-f]{7,40}$/.test(oid)) return undefined;
    if (this.objects.has(oid)) return this.objects.get(oid);
    if (!this.batch) {
      this.batch = spawn('git', ['--git-dir', this.directory, 'cat-file', '--batch'], { env: GIT_ENV });
      this.batch.stdout.on('data', (chunk) => this.receive(chunk));
    }
    this.batch.stdin.write(`${oid}\n`);
    return new Promise((resolve) => this.readers.push(resolve));
  }

  /** Writes a loose object, which spares a process for each. */
  write(type: string, bytes: Buffer) {
    const stored = Buffer.concat([Buffer.from(`${type} ${bytes.length}\0`), bytes]);
    const oid = createHash('sha1').update(stored).digest('hex');
    if (!this.objects.has(oid)) {
      const folder = join(this.directory, 'objects', oid.slice(0, 2));
      mkdirSync(folder, { recursive: true });
      writeFileSync(join(folder, oid.slice(2)), deflateSync(stored, { level: 1 }));
      this.objects.set(oid, { oid, type, bytes });
    }
    return oid;
  }

  close() {
    this.batch?.stdin.on('error', () => {}).end();
  }

  private receive(chunk: Buffer) {
    this.chunks.push(chunk);
    this.buffered += chunk.length;
    if (this.buffered < this.needed) return;
    let rest = Buffer.concat(this.chunks);
    for (;;) {
      const start = rest.indexOf('\n') + 1;
      const [oid, type, size] = rest.toString('latin1', 0, start).trim().split(' ');
      this.needed = start === 0 ? rest.length + 1 : size ? start + Number(size) + 1 : start;
      if (rest.length < this.needed) break;
      const object = size ? { oid, type, bytes: rest.subarray(start, this.needed - 1) } : undefined;
      if (object) this.objects.set(oid, object);
      this.readers.shift()!(object);
      rest = rest.subarray(this.needed);
    }
    this.chunks = [rest];
    this.buffered = rest.length;
  }
}
