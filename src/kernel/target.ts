import { functionItems } from '../c/definitions.js';
import { remembered } from '../c/once.js';
import type { RepoReader } from '../c/reader.js';
import { readSources } from '../c/source-cache.js';
import type { SourceFile } from '../c/source-file.js';
import { symbolsOf } from '../c/symbols.js';
import { HELPERS, type Helper } from './helpers.js';
import { compareVersions, versionInMakefile } from './releases.js';

/** The kernel that fixes must compile on. */
export interface Target {
  /** Whether a helper listed in `helpers.ts` can be used. May read headers, so ask only for a finding. */
  has(helper: string): boolean;
}

export interface TargetKernel {
  readonly version: string;
  readonly source: 'configuration' | 'repository' | 'default';
}

export const DEFAULT_KERNEL = '5.10';
export const TOP_MAKEFILE = 'Makefile';

export function resolveTarget(configured: string | undefined, repository: RepoReader): TargetKernel {
  if (configured !== undefined) return { version: configured, source: 'configuration' };
  const version = ownKernelVersion(repository);
  return version === undefined
    ? { version: DEFAULT_KERNEL, source: 'default' }
    : { version, source: 'repository' };
}

/** Undefined where the repository is not a kernel tree. */
export function ownKernelVersion(repository: RepoReader): string | undefined {
  const [makefile] = repository.read([TOP_MAKEFILE]);
  return makefile?.kind === 'file' ? versionInMakefile(makefile.text) : undefined;
}

/** Says which helpers a kernel has. A release is a lower bound; only a tree's own headers can show a backport. */
export class KernelTarget implements Target {
  readonly #answers = new Map<string, boolean>();
  #headers: SourceFile[] | undefined;

  constructor(
    private readonly kernel: TargetKernel,
    private readonly repository: RepoReader,
  ) {}

  has(name: string): boolean {
    return remembered(this.#answers, name, () => this.decide(name));
  }

  private decide(name: string): boolean {
    const helper = HELPERS.get(name);
    if (!helper) throw new RangeError(`${name} is not listed in src/kernel/helpers.ts`);
    const headers = this.headersDecide(helper)
      ? (this.#headers ??= this.readHeaders()).filter(({ path }) => helper.headers.includes(path))
      : [];
    if (headers.length > 0) return headers.some((header) => declares(header, name, helper));
    const { version } = this.kernel;
    const isRemoved = helper.until !== undefined && compareVersions(version, helper.until) >= 0;
    return helper.since !== null && compareVersions(version, helper.since) >= 0 && !isRemoved;
  }

  /** They also decide in the release that brought the helper, since its first candidates may lack it. */
  private headersDecide({ since }: Helper): boolean {
    const { source, version } = this.kernel;
    return source === 'repository' && (since === null || compareVersions(version, since) <= 0);
  }

  /** All that any question may need, since each read through GitHub costs a request. */
  private readHeaders(): SourceFile[] {
    const undecided = [...HELPERS.values()].filter((helper) => this.headersDecide(helper));
    return readSources(this.repository, [...new Set(undecided.flatMap((helper) => helper.headers))]);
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
