import { armsAround, isDefault, namesTestedBy, type NestedArm } from '../c/arms.js';
import { definitionsOf } from '../c/definitions.js';
import { isMemberName, occurrences, wordsIn } from '../c/lexical.js';
import type { Truth } from '../c/preprocessor.js';
import type { SourceFile } from '../c/source-file.js';
import type { Span } from '../c/text.js';
import { placesOf } from '../c/word-index.js';
import type { CodeKind } from './code-kind.js';
import { ALWAYS_A_MACRO } from './expansions.js';
import { isFallbackArm } from './fallback-arms.js';
import { fileBuildOf, type Definition, type FileBuild, type TestedKernel } from './file-build.js';
import { helperNamed, HELPERS, isInRelease } from './helpers.js';
import { SATURATING_HELPER } from './known-names.js';
import { kindOfPlace } from './place-kind.js';
import { isOlder, newestOf, RELEASES } from './releases.js';
import type { Kernels } from './target.js';
import { DISTRIBUTION, OLDEST_DISTRIBUTION } from './version-tests.js';

/** The build context of a place: what kind of code it is, and on which kernels it is built. */
export function buildAt({ file, kernels }: { file: SourceFile; kernels: Kernels }, offset: number): Build {
  return new Build(fileBuildOf(file, kernels), offset);
}

export const IN_BACKPORT =
  "Only older kernels are built with this code, which is as a rule a copy of a newer one's.";

export class Build {
  readonly #arms: NestedArm[];
  #kind: CodeKind | undefined;

  constructor(
    private readonly whole: FileBuild,
    private readonly offset: number,
  ) {
    this.#arms = armsAround(whole.file, offset);
  }

  get kind(): CodeKind {
    return (this.#kind ??= kindOfPlace(this.whole, this.offset));
  }

  /** Whether a fix may write the helper here. `doubtAbout` tells if that rests on an assumption. */
  has(name: string): boolean {
    if (this.kind !== 'kernel' && this.kind !== 'unknown') return false;
    const helper = helperNamed(name);
    const isInKernel =
      this.featureTests(name) ?? this.whole.kernels.treeDeclares(name) ?? isInRelease(helper, this.oldest);
    return isInKernel || this.hasShimFor(name);
  }

  /** The older kernel, without the helper, that the driver may still be built on although the target has it. */
  doubtAbout(name: string): TestedKernel | undefined {
    const { since } = helperNamed(name);
    if (this.whole.target.source !== 'default' && !this.isBelowTarget) return undefined;
    if (since === null || !isOlder(this.releases(false)[0] ?? '2.6', since)) return undefined;
    const tested = [this.whole.tested, this.distributionTested, this.whole.undated].find(
      (one) => one && isOlder(one.version, since),
    );
    return tested && !this.featureTests(name) && !this.hasShimFor(name) ? tested : undefined;
  }

  /** A build of this place outside the kernel, whose mocks may lack the helper. One that the file already uses is there. */
  sideBuildDoubting(name: string): string | undefined {
    const { file } = this.whole;
    const isUsed = placesOf(file, name).some(
      (at) => !file.directiveAt(at) && !isMemberName(file.code, at) && armsAround(file, at).length === 0,
    );
    return isUsed || this.defines(name) ? undefined : this.whole.sideBuild;
  }

  /** The release that removed a call, if this place is known to be built on it or a later one. */
  removalOf(name: string): string | undefined {
    const { until } = helperNamed(name);
    const { kernels, target } = this.whole;
    if (until === undefined || this.featureTests(name) || kernels.treeDeclares(name)) return undefined;
    const releases = this.releases(true);
    const stated = target.source === 'default' ? undefined : target.version;
    const newest = newestOf(releases[0] ?? '2.6', stated, kernels.newest);
    const isReached = releases.some((release) => !isOlder(release, until) && !isOlder(newest, release));
    return isReached && !this.defines(name) ? until : undefined;
  }

  /** Whether no kernel that this place may be built on has the call any more. */
  isGoneEverywhere(name: string): boolean {
    return !isInRelease(helperNamed(name), this.doubtlessOldest) && !this.has(name);
  }

  /** A definition that gives a kernel's name another meaning. One that only fills in where it is missing does not. */
  redefinitionOf(name: string): Definition | undefined {
    const helper = HELPERS.get(name);
    const { tests, kernels } = this.whole;
    return this.whole.outerDefinitions(name).find((definition) => {
      const { file, start } = definition;
      // Whatever a driver defines `fallthrough` as, it is meant as the mark.
      if (name === 'fallthrough' || helper?.headers.some((path) => file.path.endsWith(path))) return false;
      const macro = file.macroAt(start);
      if (!macro && kernels.treeVersion !== undefined && !file.code.startsWith('static', start)) return false;
      if (macro?.parameters && occurrences(file.code, name, macro.body).length > 0) return true;
      // Many drivers have their own `array_size(table)`.
      if (
        macro?.parameters?.length === 1 &&
        /_size$|^size_/.test(name) &&
        !file.codeOf(macro).includes('...')
      )
        return true;
      const having = RELEASES.filter((release) => !helper || isInRelease(helper, release));
      // A shim may outlast the gap that it fills, but one that undefines the kernel's name replaces it.
      const replaces = new RegExp(`#\\s*undef\\s+${name}\\b`).test(file.code);
      const releases = replaces ? having.filter((release) => !isOlder(release, this.oldest)) : [];
      return [having.at(-1), ...releases].some(
        (release) =>
          tests.on(release, { isMainline: true, helper: { name, isPresent: true } }).compiles(file, start) !==
          false,
      );
    });
  }

  /**
   * Whether the driver's own version of a helper cannot be taken on trust: it is made of a retired call, it is to
   * work out a size and only calls something else, or it is not needed and takes over because `#ifndef` sees no function.
   */
  hasDoubtfulShim(name: string): boolean {
    const isRetired = (word: string): boolean => word !== name && HELPERS.get(word)?.until !== undefined;
    const isNeedless = !ALWAYS_A_MACRO.test(name) && isInRelease(helperNamed(name), this.oldest);
    return this.whole.definitions(name).some((definition) => {
      const { file, start } = definition;
      const code = file.codeOf(definition);
      const rest = code.replaceAll(name, '');
      const showsNoSum =
        SATURATING_HELPER.test(name) &&
        /[^\s#]\s*\b(?!define\b)[a-z]\w*\(/.test(rest) &&
        !/[-+*]|overflow|_(?:add|mul|sub|size)\b/.test(rest);
      return showsNoSum || wordsIn(code).some(isRetired) || (isNeedless && isDefault(file, start, name));
    });
  }

  /** Whether the file or its own headers define the name, for whichever kernels. */
  defines(name: string): boolean {
    return this.whole.definitions(name).length > 0;
  }

  /** Whether this code is there because some kernels lack one of the `remedies`, or still have the `retired` call. */
  standsInFor(remedies: readonly string[], retired?: string): boolean {
    const { file } = this.whole;
    const holds = ({ start, end }: Span): boolean => start <= this.offset && this.offset < end;
    return (
      (retired !== undefined && this.featureTests(retired) === true) ||
      remedies.some((name) => definitionsOf(file, name).some(holds) || this.featureTests(name) === false) ||
      this.#arms.some((arm) => isFallbackArm(this.whole, arm, remedies, retired))
    );
  }

  /** Whether only tests of the kernel keep this place from being built, and the newest kernels pass them. */
  isOnlyForKernelsWith(name: string): boolean {
    const { file, tests } = this.whole;
    const [arm] = this.#arms;
    const takes = (release: string | undefined, isPresent: boolean): Truth =>
      arm && tests.on(release, { isMainline: true, helper: { name, isPresent } }).takes(file, arm);
    return takes(RELEASES.at(-1), true) === true && takes(RELEASES[0], false) === false;
  }

  /** Whether only kernels that are old, or lack some feature, are built with this place. */
  get isBackport(): boolean {
    const isForLack = ({ directive }: NestedArm): boolean =>
      /^#\s*if(?:ndef\s+|\s*!\s*defined[\s(]*)\w*HAVE_\w+[\s)]*$/.test(this.whole.file.codeOf(directive));
    return this.#arms.some(isForLack) || this.releases(true).at(-1) !== RELEASES.at(-1);
  }

  private get distributionTested(): TestedKernel | undefined {
    const { file } = this.whole;
    const isTested = namesTestedBy(file, this.#arms).some((name) => DISTRIBUTION.test(name));
    return isTested
      ? {
          version: OLDEST_DISTRIBUTION,
          path: file.path,
          guessedFrom: "tests for a distribution's own kernel",
        }
      : undefined;
  }

  /** The oldest release that a fix has to compile on. */
  private get oldest(): string {
    const { version } = this.whole.target;
    if (this.#arms.length === 0) return version;
    if (this.isBelowTarget) return this.releases(true).at(-1) ?? '2.6';
    return newestOf(
      version,
      this.releases(false).find((release) => !isOlder(release, version)),
    );
  }

  /** An arm for older kernels alone shows that the target does not hold here. */
  private get isBelowTarget(): boolean {
    const last = this.releases(true).at(-1) ?? '2.6';
    return last !== RELEASES.at(-1) && isOlder(last, this.whole.target.version);
  }

  /** The releases on which the arms around this place may be taken. */
  private releases(isMainline: boolean): readonly string[] {
    const { file, tests } = this.whole;
    const [first = RELEASES, ...others] = this.#arms.flatMap((arm) => {
      const releases = tests.releasesOf(file, arm, isMainline);
      // An arm that only a distribution's kernels take is on releases that cannot be told.
      const known = releases?.length === 0 && isMainline ? tests.releasesOf(file, arm, false) : releases;
      return known ? [known] : [];
    });
    return others.reduce((left, next) => left.filter((release) => next.includes(release)), first);
  }

  /** True where a test such as `HAVE_STRSCPY` lets only kernels with the helper in, false where only those without. */
  private featureTests(name: string): Truth {
    const { file, tests } = this.whole;
    const compiles = (isPresent: boolean): boolean =>
      tests.on(undefined, { isMainline: false, helper: { name, isPresent } }).compiles(file, this.offset) !==
      false;
    return this.#arms.length === 0 || compiles(true) === compiles(false) ? undefined : compiles(true);
  }

  /** Whether the driver defines the helper itself, on every kernel in the range that lacks it. */
  private hasShimFor(name: string): boolean {
    const { file: own, tests } = this.whole;
    const helper = helperNamed(name);
    const definitions = this.whole
      .definitions(name)
      .filter(({ file, end }) => file !== own || end <= this.offset);
    if (definitions.length === 0) return false;
    const lacking = this.releases(false).filter((release) => !isInRelease(helper, release));
    const oldest = this.doubtlessOldest;
    return lacking
      .filter((release) => !isOlder(release, oldest))
      .every((release) => {
        const whereAbsent = tests.on(release, { isMainline: true, helper: { name, isPresent: false } });
        const reached = this.whole.headers.reachedBy(whereAbsent, this.offset);
        const truths = definitions.map(
          ({ file, start }) => reached.has(file) && whereAbsent.compiles(file, start),
        );
        // Two that may be in force are as a rule the arms of one test of the compiler.
        return truths.includes(true) || truths.filter((truth) => truth === undefined).length > 1;
      });
  }

  private get doubtlessOldest(): string {
    const tested = this.whole.target.source === 'default' ? this.whole.tested?.version : undefined;
    return tested !== undefined && isOlder(tested, this.oldest) ? tested : this.oldest;
  }
}
