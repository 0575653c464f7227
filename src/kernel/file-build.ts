import { definitionsOf } from '../c/definitions.js';
import type { Include } from '../c/include-paths.js';
import { includersOf, includesOf, isStandardName, resolveIncludes } from '../c/includes.js';
import { oncePerPair, remembered } from '../c/once.js';
import { distinctFiles, neighboursOf } from '../c/source-cache.js';
import type { SourceFile } from '../c/source-file.js';
import type { Span } from '../c/text.js';
import { kindOfCode, type CodeKind } from './code-kind.js';
import { dkmsFloor } from './dkms.js';
import { buildersOf, sourcesBuiltWith } from './kbuild.js';
import { ownHeadersOf, type OwnHeaders } from './own-headers.js';
import { AS_KERNEL } from './platforms.js';
import { isOlder, RELEASES } from './releases.js';
import { sideBuildOf } from './side-builds.js';
import { DEFAULT_TARGET, type Kernels, type TargetKernel } from './target.js';
import { OLDEST_DISTRIBUTION, probesFeatures, VersionTests } from './version-tests.js';

/** What is known of how one file is built. Each fact is worked out when it is first needed, as most read other files. */
export class FileBuild {
  readonly tests = new VersionTests((name) => this.headers.macros(name));

  #kind: CodeKind | undefined;
  #includers: FileBuild[] | undefined;
  #target: TargetKernel | undefined;
  #tested: { kernel: TestedKernel | undefined } | undefined;
  #undated: { kernel: TestedKernel | undefined } | undefined;
  #sideBuild: { path: string | undefined } | undefined;
  readonly #definitions = new Map<string, Definition[]>();

  constructor(
    readonly file: SourceFile,
    readonly kernels: Kernels,
  ) {}

  get kind(): CodeKind {
    return (this.#kind ??= kindOfCode(this.file, this.kernels));
  }

  /** The repository's target, unless that is only the default and the driver states another. */
  get target(): TargetKernel {
    const { target } = this.kernels;
    if (target.source === 'configuration' || this.kernels.treeVersion !== undefined) return target;
    return (this.#target ??= this.statedFloor() ?? target);
  }

  /** What the driver states, if a finding had to ask. */
  get knownTarget(): TargetKernel | undefined {
    return this.#target;
  }

  /** The oldest kernel before the target that the driver still tests for. */
  get tested(): TestedKernel | undefined {
    if (this.#tested) return this.#tested.kernel;
    let kernel: TestedKernel | undefined;
    for (const file of this.driverFiles()) {
      const version = this.testsIn(file).oldestTestedIn(file, kernel?.version ?? this.target.version);
      if (version !== undefined) kernel = { version, path: file.path };
      if (version === RELEASES[0]) break;
    }
    return (this.#tested = { kernel }).kernel;
  }

  /** A sign that the driver adapts to kernels whose releases it does not name. */
  get undated(): TestedKernel | undefined {
    if (this.#undated) return this.#undated.kernel;
    const isUnseen = (include: Include): boolean =>
      include.isQuoted && /compat|backport/i.test(include.name) && !this.headers.isOwn(include);
    const probing = this.driverFiles().find(probesFeatures);
    const leaning = this.headers.files.find((file) => includesOf(file).some(isUnseen));
    const sign = probing
      ? { path: probing.path, guessedFrom: "probes for the kernel's features" }
      : leaning && { path: leaning.path, guessedFrom: 'includes a compatibility header that was not found' };
    return (this.#undated = { kernel: sign && { version: OLDEST_DISTRIBUTION, ...sign } }).kernel;
  }

  /** The macros and functions of that name in the file and its own headers. */
  definitions(name: string): Definition[] {
    return remembered(this.#definitions, name, () =>
      this.headers.files.flatMap((file) => definitionsOf(file, name).map((span) => ({ ...span, file }))),
    );
  }

  /** Those that may be in force where the file is included, too. */
  outerDefinitions(name: string): Definition[] {
    const { file, kernels } = this;
    const mayBeIncluded = (): boolean =>
      file.path.endsWith('.h') ||
      (kernels.treeVersion === undefined && !buildersOf(file.path, kernels.repository).kernel);
    this.#includers ??= mayBeIncluded()
      ? includersOf(file, kernels.repository).map((includer) => fileBuildOf(includer, kernels))
      : [];
    return [this, ...this.#includers].flatMap((build) => build.definitions(name));
  }

  /** What also compiles the file outside the kernel. A kernel's own tools are too many to search. */
  get sideBuild(): string | undefined {
    const { file, kernels } = this;
    if (kernels.treeVersion !== undefined) return undefined;
    return (this.#sideBuild ??= { path: sideBuildOf(file, kernels.repository) }).path;
  }

  get headers(): OwnHeaders {
    return ownHeadersOf(this.file, this.kernels);
  }

  /** Where a guard and `dkms.conf` differ, the driver can still be built by hand on the older. */
  private statedFloor(): TargetKernel | undefined {
    let guard: TargetKernel | undefined;
    const reached = this.headers.reachedBy(AS_KERNEL);
    for (const file of this.driverFiles()) {
      const version = reached.get(file) || !reached.has(file) ? this.testsIn(file).floorIn(file) : undefined;
      // Another file may be one that is built only for newer kernels.
      if (version === undefined || (!reached.has(file) && isOlder(DEFAULT_TARGET.version, version))) continue;
      if (!guard || isOlder(version, guard.version))
        guard = { version, source: 'repository', statedIn: file.path };
    }
    const dkms = dkmsFloor(this.file.path, this.kernels.repository);
    return dkms && (!guard || isOlder(dkms.version, guard.version)) ? dkms : guard;
  }

  /** The file and its own headers, and those beside it or built with it that speak of a version. */
  private driverFiles(): SourceFile[] {
    const { file, kernels, headers } = this;
    if (kernels.treeVersion !== undefined) return headers.files;
    const built = sourcesBuiltWith(file.path, kernels.repository);
    const included = resolveIncludes(
      built.flatMap(includesOf).filter((include) => !isStandardName(include)),
      file.path,
      kernels.repository,
    );
    const others = [
      ...(neighboursOf(file, kernels.repository) ?? []),
      ...built,
      ...included.filter((header) => header !== undefined),
    ];
    return distinctFiles([...headers.files, ...others.filter(({ text }) => text.includes('VERSION'))]);
  }

  private testsIn(file: SourceFile): VersionTests {
    return this.headers.files.includes(file) ? this.tests : fileBuildOf(file, this.kernels).tests;
  }
}

export interface TestedKernel {
  readonly version: string;
  readonly path: string;
  /** What the file does, where the version is only a guess from that. */
  readonly guessedFrom?: string;
}

export interface Definition extends Span {
  readonly file: SourceFile;
}

export const fileBuildOf = oncePerPair((file: SourceFile, kernels: Kernels) => new FileBuild(file, kernels));
