import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { dirname, join } from 'node:path';
import type { Benchmark } from '../benchmark.js';
import { allocfix, run } from '../timing.js';
import { check, readText, safetyOf } from './findings.js';
import { replaceFile, sourcesWith, withCopyOf } from './sample.js';

const FILES = 100;
const CANDIDATES = String.raw`alloc\(.*[*+] |\bstr[nl]?cpy\(|simple_strto|\w\[[01]\];`;
/** They slow the build, or stop it at the first warning. */
const OPTIONS_OFF = ['KASAN', 'UBSAN', 'KCOV', 'GCOV_KERNEL', 'GCC_PLUGINS', 'WERROR', 'MODVERSIONS'];

/** Every fix in a sample of files, `review` ones too, built by the kernel's own rules before and after. */
export const compileBenchmark: Benchmark = async ({ tree, seed }) => {
  const candidates = sourcesWith(tree, CANDIDATES, seed)
    .filter((path) => !path.startsWith('arch/'))
    .slice(0, FILES * 8);
  const fixable = check(tree, candidates).findings.filter(safetyOf);
  const sample = candidates.filter((path) => fixable.some((each) => each.path === path)).slice(0, FILES);
  return withCopyOf(tree, (copy) => {
    const build = new KernelBuild(copy);
    const before = build.compile(sample);
    // The others are not part of a build for this machine.
    const built = before.built;
    // So that the tree behind the hard links does not depend on how `fix` writes.
    const spanned = fixable.flatMap(({ spanningFix }) => spanningFix?.files.map(({ path }) => path) ?? []);
    for (const path of [...built, ...spanned]) replaceFile(copy, path, readFileSync(join(copy, path)));
    run(allocfix(copy, 'fix', '--all', ...built));
    const changed = built.filter((path) => readText(copy, path) !== readText(tree, path));
    const after = build.compile(built);
    const faults = [
      ...built.filter((path) => !after.built.includes(path)).map((path) => `${path}: does not build`),
      ...after.complaints.filter((complaint) => !before.complaints.includes(complaint)),
    ];
    const fixes = fixable.filter(({ path }) => changed.includes(path)).length;
    return [
      {
        work: `gcc on ${changed.length} files with ${fixes} fixes, seed ${seed}`,
        result: [...faults, `${faults.length} new errors and warnings`].join('\n'),
        goal: 'none',
        isMet: faults.length === 0 && changed.length > 0,
      },
    ];
  });
};

/** `allmodconfig`, in a folder beside the source. */
class KernelBuild {
  readonly #output: string;

  constructor(private readonly source: string) {
    this.#output = join(dirname(source), 'build');
    const settings = join(dirname(source), 'off.config');
    mkdirSync(this.#output);
    writeFileSync(settings, OPTIONS_OFF.map((option) => `CONFIG_${option}=n\n`).join(''));
    for (const targets of [[`KCONFIG_ALLCONFIG=${settings}`, 'allmodconfig'], ['prepare']]) {
      const { status, stderr } = this.make(targets);
      if (status !== 0)
        throw new Error(`The kernel's build needs flex, bison, bc, libelf and OpenSSL:\n${stderr}`);
    }
  }

  /** The complaints are without their line numbers, which a fix may shift. */
  compile(paths: readonly string[]): { built: string[]; complaints: string[] } {
    const objectOf = (path: string): string => path.replace(/c$/, 'o');
    for (const path of paths) rmSync(join(this.#output, objectOf(path)), { force: true });
    const { stderr } = this.make(paths.map(objectOf));
    return {
      built: paths.filter((path) => existsSync(join(this.#output, objectOf(path)))),
      complaints: (stderr.match(/^.*\b(?:warning|error): .*/gm) ?? []).map((line) =>
        line.replace(/:\d+/g, ''),
      ),
    };
  }

  private make(targets: readonly string[]): { status: number | null; stderr: string } {
    return spawnSync('make', ['-sk', `-j${availableParallelism()}`, `O=${this.#output}`, ...targets], {
      cwd: this.source,
      encoding: 'utf8',
      env: { ...process.env, LC_ALL: 'C' },
      maxBuffer: 2 ** 30,
    });
  }
}
