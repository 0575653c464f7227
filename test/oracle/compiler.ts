/** Compiles and runs many programs as one translation unit, since starting gcc costs more than a program. */

import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { INPUT_TABLES, INPUTS } from './inputs.js';
import { versionCode, type Files, type Program } from './program.js';

const STAND_INS = fileURLToPath(new URL('stand-ins', import.meta.url));

/** As the kernel is built, but for the sanitizers. */
const FLAGS = `-O0 -pipe -fno-builtin -fwrapv -fno-asynchronous-unwind-tables -ftrivial-auto-var-init=pattern
  -Wall -Wvla -Wno-pointer-sign -Wno-parentheses -Wno-switch-unreachable -Wno-address-of-packed-member
  -fsanitize=address,bounds,shift,integer-divide-by-zero
  -fsanitize-undefined-trap-on-error -fno-sanitize-address-use-after-scope
  --param=asan-instrumentation-with-call-threshold=0 --param=asan-globals=0
  -fdiagnostics-plain-output -ftrack-macro-expansion=0`.split(/\s+/);

/** One text of a program, and the options that are on. */
export interface Unit {
  readonly program: Program;
  readonly files: Files;
  readonly options: readonly string[];
}

export interface Pair {
  readonly before: Unit;
  readonly after: Unit;
}

export interface Difference {
  /** The index among the program's inputs. */
  readonly input: number;
  readonly before: readonly string[];
  readonly after: readonly string[];
}

export interface Observation {
  /** Warnings and errors alike. */
  readonly complaints: { readonly before: readonly string[]; readonly after: readonly string[] };
  readonly differences: Difference[];
  /** The lines at which `passed()` was called. */
  readonly passed: number[];
}

export class Compiler {
  private readonly folder = mkdtempSync(join(tmpdir(), 'allocfix-oracle-'));

  constructor() {
    writeFileSync(join(this.folder, 'inputs.c'), `#include "harness.h"\n${INPUT_TABLES}`);
    const sources = [join(STAND_INS, 'harness.c'), join(STAND_INS, 'helpers.c'), 'inputs.c'];
    this.mustRun('gcc', ['-O1', '-I', STAND_INS, '-c', ...sources]);
  }

  close(): void {
    rmSync(this.folder, { recursive: true, force: true });
  }

  observe(release: string, pairs: readonly Pair[]): Observation[] {
    const units = [...new Set(pairs.flatMap(({ before, after }) => [before, after]))];
    const ids = new Map(units.map((unit, id) => [unit, id]));
    const texts = units.map(textOf);
    const complaints = units.map((): string[] => []);
    const broken = new Set<number>();
    // gcc names the unit of each error, so those are taken out until the rest builds.
    for (let isBuilt = false; !isBuilt;) {
      const rows = pairs.flatMap(({ before, after }, index) => {
        const [one, other, { inputs }] = [ids.get(before)!, ids.get(after)!, before.program];
        if (broken.has(one) || broken.has(other)) return [];
        return `{ ${index}, drive_${one}, drive_${other}, ${inputs}_, ${INPUTS[inputs].length} },`;
      });
      const source = translationUnit(
        texts.filter((_, id) => !broken.has(id)),
        rows,
      );
      const { status, stderr } = this.compile(release, source);
      const known = broken.size;
      for (const [, id, level, message = ''] of stderr.matchAll(
        /^unit(\d+):[\d:]+ (warning|error): (.*)/gm,
      )) {
        complaints[Number(id)]!.push(message.replaceAll(`_${id}`, ''));
        if (level === 'error') broken.add(Number(id));
        // After a syntax error, gcc may blame the units that follow.
        if (level === 'error' && /^expected|^unterminated/.test(message)) break;
      }
      // A call of a helper that the release lacks would fail to link.
      complaints.forEach((said, id) => said.some((one) => one.startsWith('implicit decl')) && broken.add(id));
      isBuilt = status === 0;
      if (!isBuilt && broken.size === known)
        throw new Error(`gcc failed outside any program:\n${stderr.slice(-4000)}`);
    }

    const observations = pairs.map(({ before, after }): Observation => ({
      complaints: { before: complaints[ids.get(before)!]!, after: complaints[ids.get(after)!]! },
      differences: [],
      passed: [],
    }));
    for (const line of this.mustRun('./programs', []).split('\n')) {
      const [kind, index, number, before = '', after = ''] = line.split('\t');
      const observation = observations[Number(index)];
      if (kind === 'passed') observation?.passed.push(Number(number));
      else
        observation?.differences.push({
          input: Number(number),
          before: before.split(';'),
          after: after.split(';'),
        });
    }
    return observations;
  }

  private compile(release: string, source: string) {
    const code = versionCode(release);
    const dialect = [
      code < versionCode('5.18') ? '-std=gnu89' : '-std=gnu11',
      ...(code < versionCode('6.5') ? ['-Wdeclaration-after-statement'] : []),
      ...(code >= versionCode('5.4') ? ['-Wimplicit-fallthrough=5'] : []),
      `-DLINUX_VERSION_CODE=${code}`,
    ];
    writeFileSync(join(this.folder, 'programs.c'), source);
    const files = ['programs.c', 'harness.o', 'helpers.o', 'inputs.o'];
    return this.run('gcc', [...FLAGS, ...dialect, '-I', STAND_INS, '-o', 'programs', ...files]);
  }

  private run(command: string, args: string[]) {
    const env = { ...process.env, LC_ALL: 'C' };
    const result = spawnSync(command, args, {
      cwd: this.folder,
      env,
      encoding: 'utf8',
      maxBuffer: 2 ** 29,
      timeout: 600_000,
    });
    if (result.error) throw result.error;
    return result;
  }

  private mustRun(command: string, args: string[]): string {
    const { status, stdout, stderr } = this.run(command, args);
    if (status !== 0) throw new Error(`${command} failed:\n${stderr.slice(-4000)}`);
    return stdout;
  }
}

function translationUnit(texts: readonly string[], rows: readonly string[]): string {
  return `#include "kernel.h"
extern const struct input ${Object.keys(INPUTS)
    .map((name) => `${name}_[]`)
    .join(', ')};
${texts.join('\n')}
#line 1 "main"
static const struct comparison comparisons[] = {\n${rows.join('\n')}\n{ 0 } };
int main(void) { compare_all(comparisons); return 0; }
`;
}

/** The files and the driver as one text, which leaves no name or macro behind for the next. */
function textOf({ program, files, options }: Unit, id: number): string {
  const included = new Set<string>();
  const expand = (path: string): string => {
    if (included.has(path)) return '';
    included.add(path);
    return files[path]!.replace(/^#include (?:<.*>|"(.*)")$/gm, (_, header?: string) =>
      header ? expand(header) : '',
    );
  };
  const text = [
    ...options.map((option) => `#define ${option} 1`),
    ...Object.keys(files)
      .filter((path) => path.endsWith('.c'))
      .map(expand),
    '#pragma GCC diagnostic push\n#pragma GCC diagnostic ignored "-Wdeclaration-after-statement"',
    `__attribute__((no_sanitize("address", "undefined"))) void drive_${id}(const struct input *in)`,
    `{\n${program.driver}\n}`,
    '#pragma GCC diagnostic pop',
  ]
    .join('\n')
    .replace(new RegExp(`\\b(?:${program.names.join('|')})\\b`, 'g'), `$&_${id}`);
  const macros = [...new Set(text.match(/(?<=^#(?:define|undef) )\w+/gm))];
  const pragmas = (verb: string) => macros.map((name) => `#pragma ${verb}_macro("${name}")`);
  return [`#line 1 "unit${id}"`, ...pragmas('push'), text, ...pragmas('pop')].join('\n');
}
