import type { RepoEntry, RepoReader } from '../c/reader.js';
import { TextCache } from '../c/text-cache.js';
import { withoutComments } from '../check/findings/comments.js';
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

type Header = Extract<RepoEntry, { kind: 'file' }>;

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
  #headers: Map<string, RepoEntry | null> | undefined;

  constructor(
    private readonly kernel: TargetKernel,
    private readonly repository: RepoReader,
  ) {}

  has(name: string): boolean {
    let answer = this.#answers.get(name);
    if (answer === undefined) this.#answers.set(name, (answer = this.decide(name)));
    return answer;
  }

  private decide(name: string): boolean {
    const helper = HELPERS.get(name);
    if (!helper) throw new RangeError(`${name} is not listed in src/kernel/helpers.ts`);
    const headers = this.headersDecide(helper) ? this.headersOf(helper) : [];
    if (headers.length > 0) return headers.some((header) => declaredHelpers(header).has(name));
    const { version } = this.kernel;
    const isRemoved = helper.until !== undefined && compareVersions(version, helper.until) >= 0;
    return helper.since !== null && compareVersions(version, helper.since) >= 0 && !isRemoved;
  }

  /** They also decide in the release that brought the helper, since its first candidates may lack it. */
  private headersDecide({ since }: Helper): boolean {
    const { source, version } = this.kernel;
    return source === 'repository' && (since === null || compareVersions(version, since) <= 0);
  }

  private headersOf(helper: Helper): Header[] {
    const headers = (this.#headers ??= this.readHeaders());
    return helper.headers.map((path) => headers.get(path)).filter((entry) => entry?.kind === 'file');
  }

  /** All that any question may need, since each read through GitHub costs a request. */
  private readHeaders(): Map<string, RepoEntry | null> {
    const undecided = [...HELPERS.values()].filter((helper) => this.headersDecide(helper));
    const paths = [...new Set(undecided.flatMap((helper) => helper.headers))];
    const entries = this.repository.read(paths);
    return new Map(paths.map((path, index) => [path, entries[index] ?? null]));
  }
}

const declaredByHeader = new TextCache<ReadonlySet<string>>(256, () => 1);

function declaredHelpers({ id, text }: Header): ReadonlySet<string> {
  return declaredByHeader.remember(id, () => {
    const declared = new Set<string>();
    for (const { name, parameters } of declarations(text)) {
      const helper = HELPERS.get(name);
      if (helper && (helper.parameters?.test(parameters) ?? true)) declared.add(name);
    }
    return declared;
  });
}

/** The macros that a header defines, and the functions that it declares outside any body. */
function* declarations(header: string): Generator<{ name: string; parameters: string }> {
  const lines = withoutDeadBlocks(
    withoutComments(header)
      .replace(/\\\r?\n/g, ' ')
      .split('\n'),
  );
  for (const line of lines) {
    const macro = /^\s*#\s*define\s+(\w+)(?:\(([^)]*))?/.exec(line);
    if (macro?.[1]) yield { name: macro[1], parameters: macro[2] ?? '' };
  }
  const code = lines.filter((line) => !/^\s*#/.test(line)).join('\n');
  let depth = 0;
  for (const [token, name, parameters = ''] of code.matchAll(/[{}]|\b(\w+)\s*\((?=([^()]{0,400}))/g)) {
    if (name === undefined) depth = Math.max(0, depth + (token === '{' ? 1 : -1));
    else if (depth === 0) yield { name, parameters };
  }
}

function withoutDeadBlocks(lines: readonly string[]): string[] {
  let deadDepth = 0;
  return lines.filter((line) => {
    if (deadDepth === 0) deadDepth = /^\s*#\s*if\s+0\s*$/.test(line) ? 1 : 0;
    else if (/^\s*#\s*if/.test(line)) deadDepth++;
    else if (/^\s*#\s*endif/.test(line) || (deadDepth === 1 && /^\s*#\s*el/.test(line))) deadDepth--;
    return deadDepth === 0;
  });
}
