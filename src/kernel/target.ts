import { functionItems } from '../c/definitions.js';
import { remembered } from '../c/once.js';
import type { RepoReader } from '../c/reader.js';
import { readSources } from '../c/source-cache.js';
import type { SourceFile } from '../c/source-file.js';
import { symbolsOf } from '../c/symbols.js';
import { DKMS_FILES, dkmsFloor } from './dkms.js';
import { helperNamed, HELPERS, isInRelease, type Helper } from './helpers.js';
import { isOlder, newestOf, versionInMakefile } from './releases.js';

/** The oldest kernel that fixes must compile on, and how that is known. */
export interface TargetKernel {
  readonly version: string;
  readonly source: 'configuration' | 'repository' | 'default';
  /** The file or the flag that says so. */
  readonly statedIn?: string | undefined;
}

export interface KernelSettings {
  readonly kernel?: string | undefined;
  /** The configuration file, or `KERNEL_FLAG`. */
  readonly kernelStatedIn?: string | undefined;
  readonly newestKernel?: string | undefined;
}

export const KERNEL_FLAG = '--kernel';
export const TOP_MAKEFILE = 'Makefile';
export const DEFAULT_TARGET: TargetKernel = { version: '5.10', source: 'default' };

/** What settles the target of a repository that configures none. One request fetches them all. */
export const TARGET_FILES: readonly string[] = [TOP_MAKEFILE, ...DKMS_FILES];

/** The kernels that a repository as a whole is built on. Nothing is read before it is needed. */
export class Kernels {
  #tree: { version: string | undefined } | undefined;
  #target: TargetKernel | undefined;
  #headers: SourceFile[] | undefined;
  readonly #declared = new Map<string, boolean | undefined>();

  constructor(
    private readonly settings: KernelSettings,
    readonly repository: RepoReader,
  ) {}

  /** Undefined where the repository is not a kernel tree. */
  get treeVersion(): string | undefined {
    if (this.#tree) return this.#tree.version;
    const [makefile] = this.repository.read([TOP_MAKEFILE]);
    return (this.#tree = {
      version: makefile?.kind === 'file' ? versionInMakefile(makefile.text) : undefined,
    }).version;
  }

  get target(): TargetKernel {
    return (this.#target ??= this.resolveTarget());
  }

  /** The newest release that is known to be built on; undefined where nothing says. */
  get newest(): string | undefined {
    const { version, source } = this.target;
    const { newestKernel } = this.settings;
    return source === 'default' ? newestKernel : newestOf(version, this.treeVersion, newestKernel);
  }

  /** A cheap test before `Build.has()`, for a rule that is silent on most kernels. It sees no shims or `#if` arms. */
  mayHave(name: string): boolean {
    const { kernel } = this.settings;
    if (kernel !== undefined) return isInRelease(helperNamed(name), kernel);
    return this.treeDeclares(name) ?? isInRelease(helperNamed(name), this.target.version);
  }

  /** Whether a kernel tree has a helper by a backport, or still. Undefined where its release settles it. */
  treeDeclares(name: string): boolean | undefined {
    return remembered(this.#declared, name, () => {
      const helper = helperNamed(name);
      if (!this.headersDecide(helper)) return undefined;
      const headers = this.helperHeaders().filter(({ path }) => helper.headers.includes(path));
      return headers.length > 0 ? headers.some((header) => declares(header, name, helper)) : undefined;
    });
  }

  private resolveTarget(): TargetKernel {
    const { kernel, kernelStatedIn: statedIn } = this.settings;
    const configured =
      kernel === undefined ? undefined : ({ version: kernel, source: 'configuration', statedIn } as const);
    if (configured && statedIn === KERNEL_FLAG) return configured;
    const version = this.treeVersion;
    if (version === undefined)
      return configured ?? dkmsFloor(TOP_MAKEFILE, this.repository) ?? DEFAULT_TARGET;
    // A configuration is often shared by the branches of several releases.
    return configured && !isOlder(version, configured.version)
      ? configured
      : { version, source: 'repository', statedIn: TOP_MAKEFILE };
  }

  /** They also decide in the release that brought the helper, since its first candidates may lack it. */
  private headersDecide({ since, until }: Helper): boolean {
    const { statedIn, version } = this.target;
    if (statedIn !== TOP_MAKEFILE) return false;
    return since === null || !isOlder(since, version) || (until !== undefined && !isOlder(version, until));
  }

  /** All that `treeDeclares` may need, since each read through GitHub costs a request. */
  helperHeaders(): SourceFile[] {
    if (this.#headers) return this.#headers;
    const undecided = [...HELPERS.values()].filter((helper) => this.headersDecide(helper));
    return (this.#headers = readSources(this.repository, [
      ...new Set(undecided.flatMap((helper) => helper.headers)),
    ]));
  }
}

function declares(header: SourceFile, name: string, { parameters = /^/ }: Helper): boolean {
  const heads = functionItems(header, name).map(({ start, bodyStart }) =>
    header.code.slice(start, bodyStart),
  );
  return [
    ...symbolsOf(header)
      .macros(name)
      .map((macro) => macro.parameters?.join() ?? ''),
    ...heads.map((head) => head.split(new RegExp(`\\b${name}\\s*\\(`))[1] ?? ''),
  ].some((list) => parameters.test(list));
}
