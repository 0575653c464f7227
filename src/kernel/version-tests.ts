/** What a driver's `#if` conditions say of the kernels that it is built on. */

import { conditionOf, type NestedArm } from '../c/arms.js';
import { captures } from '../c/lexical.js';
import { once, remembered } from '../c/once.js';
import { Preprocessor } from '../c/preprocessor.js';
import type { Macro, SourceFile } from '../c/source-file.js';
import { HELPERS } from './helpers.js';
import { platformValue } from './platforms.js';
import { isOlder, RELEASES } from './releases.js';

/** Of a release, the first and the last stable update. */
const UPDATES = [0, 255];

/** Vendors backport, so these say nothing of which helpers there are. */
export const DISTRIBUTION = /RHEL|SUSE|SLE[SD]?_|UBUNTU|UTS_UBUNTU|CENTOS|^EL\d+$|^UEK_/;

/** That of RHEL 7, the oldest that drivers still commonly test for. */
export const OLDEST_DISTRIBUTION = '3.10';

/** Whether a condition may test the release by itself, and not through a macro that another test defines. */
const MAY_TEST_RELEASE = /VERSION|KERNEL|\d\s*,\s*\d|0x[\da-f]{5}/i;

export interface Supposition {
  /** No distribution's macros are defined. Otherwise they are unknown. */
  readonly isMainline: boolean;
  /** A helper that the kernel is taken to have, or to lack. */
  readonly helper?: { readonly name: string; readonly isPresent: boolean };
}

export class VersionTests {
  readonly #preprocessors = new Map<string, Preprocessor>();
  readonly #releases = new Map<string, readonly string[] | undefined>();

  constructor(private readonly macros: (name: string) => readonly Macro[]) {}

  /** The releases on which the arm may be taken; undefined where that does not depend on the release. */
  releasesOf(file: SourceFile, arm: NestedArm, isMainline: boolean): readonly string[] | undefined {
    // A driver repeats a few conditions throughout. An include guard is one by its place, not by its words.
    const { arms } = arm.conditional;
    const isPlain = arms.length <= 2 && arms[0]?.directive.name === 'if';
    const condition = isPlain ? arms.map(({ directive }) => file.codeOf(directive)).join() : '';
    const key = /\d/.test(condition) ? `${condition} ${arm.directive.name}` : arm.start;
    return remembered(this.#releases, `${key} ${isMainline}`, () => {
      if (!this.asksForRelease((probe) => probe.takes(file, arm))) return undefined;
      return RELEASES.filter((release) =>
        UPDATES.some((update) => this.on(release, { isMainline }, update).takes(file, arm) !== false),
      );
    });
  }

  /** The oldest release that a file's `#error` guards let through. */
  floorIn(file: SourceFile): string | undefined {
    const errors = file.text.includes('error') ? file.directives.filter(({ name }) => name === 'error') : [];
    const refuses = (release: string): boolean =>
      errors.some(({ start }) =>
        UPDATES.every((update) => this.on(release, { isMainline: false }, update).compiles(file, start)),
      );
    const floor = errors.length > 0 ? RELEASES.find((release) => !refuses(release)) : undefined;
    const guardsUpdate = errors.some(
      ({ start }) => floor && this.on(floor, { isMainline: false }).compiles(file, start),
    );
    return floor === RELEASES[0] && !guardsUpdate ? undefined : floor;
  }

  /** The oldest release that the file tells apart from the next, if that is older than `limit`. */
  oldestTestedIn(file: SourceFile, limit: string): string | undefined {
    const tests = file.directives.filter(
      (directive) =>
        /^(?:el)?if$/.test(directive.name) && MAY_TEST_RELEASE.test(conditionOf(file, directive)),
    );
    const named = releasesNamedIn(file);
    return RELEASES.find((release, index) => {
      if (!isOlder(release, limit)) return false;
      if (named.has(release)) return true;
      if (tests.length === 0) return false;
      const [first, next] = [
        this.on(release, { isMainline: true }),
        this.on(RELEASES[index + 1] ?? release, { isMainline: true }),
      ];
      return tests.some((test) => first.meets(file, test) !== next.meets(file, test));
    });
  }

  on(release: string | undefined, supposition: Supposition, update = 0): Preprocessor {
    const { isMainline, helper } = supposition;
    return remembered(
      this.#preprocessors,
      `${release} ${update} ${isMainline} ${helper?.name} ${helper?.isPresent}`,
      () => {
        const [major = 0, minor = 0] = release?.split('.').map(Number) ?? [];
        return this.preprocessor(supposition, () =>
          release === undefined ? undefined : [major, minor, update],
        );
      },
    );
  }

  private asksForRelease(ask: (probe: Preprocessor) => unknown): boolean {
    let asks = false;
    ask(this.preprocessor({ isMainline: false }, () => void (asks = true)));
    return asks;
  }

  private preprocessor(
    { isMainline, helper }: Supposition,
    release: () => readonly number[] | undefined,
  ): Preprocessor {
    return new Preprocessor({
      valueOf(name, args) {
        if (name === 'KERNEL_VERSION') return args.length === 0 ? 1 : versionCode(args);
        if (/^LINUX_VERSION_IS_(?:LESS|GEQ)$/.test(name) && args.length > 0) {
          const [now, limit] = [versionCode(release() ?? []), versionCode(args)];
          return now === undefined || limit === undefined
            ? undefined
            : Number(now < limit === name.endsWith('LESS'));
        }
        if (name === 'LINUX_VERSION_CODE') return versionCode(release() ?? []);
        const part = ['MAJOR', 'PATCHLEVEL', 'SUBLEVEL'].findIndex((one) => name === `LINUX_VERSION_${one}`);
        if (part >= 0) return release()?.[part];
        if (isMainline && DISTRIBUTION.test(name) && args.length === 0) return false;
        if (helper?.isPresent && testsHeaderOf(name, helper.name)) return 1;
        const meansPresent = helper && featureTest(name, helper.name);
        return meansPresent === undefined
          ? platformValue(name, 'kernel')
          : meansPresent === helper?.isPresent && 1;
      },
      // Options are the build's to set, and a driver's defaults for a distribution's macros only hide them.
      macros: (name) => (name.startsWith('CONFIG_') || DISTRIBUTION.test(name) ? [] : this.macros(name)),
    });
  }
}

/** A configure step's findings. One or two such names may as well be options. */
export const probesFeatures = once((file: SourceFile) => {
  const conditions = file.directives
    .filter(({ name }) => /^(?:el)?if/.test(name))
    .map((test) => conditionOf(file, test));
  return captures(conditions.join(), /\b(\w*HAVE_\w+)/g).size >= 3;
});

/** RHEL's major releases, and the kernels that they began with. */
const RHEL_KERNELS = new Map([
  [5, '2.6'],
  [6, '2.6'],
  [7, '3.10'],
  [8, '4.18'],
]);

/** The releases just before those that the code names anywhere: in a macro, say, or in a plain `if`. */
const releasesNamedIn = once(({ code }: SourceFile) => {
  const calls = code.matchAll(
    /\b(\w*KERNEL_VERSION|RHEL_RELEASE_VERSION|(?:LINUX|KERNEL)_(?:VERSION_)?(?:IS_\w+|BEFORE|OLDER\w*|AT_LEAST|[LG][TE]))\s*\(\s*(\d+)\s*,\s*(\d+)(?:\s*,\s*(\d+))?/g,
  );
  const majors = [...captures(code, /\bRHEL_MAJOR\s*[=<>]=?\s*(\d+)/g)].map((major) =>
    RHEL_KERNELS.get(Number(major)),
  );
  return new Set([
    ...majors,
    ...Array.from(calls, ([, name, major, minor, update = '0']) => {
      if (name === 'RHEL_RELEASE_VERSION') return RHEL_KERNELS.get(Number(major) - Number(minor === '0'));
      return RELEASES[RELEASES.indexOf(`${major}.${minor}`) - Number(update === '0')];
    }),
  ]);
});

/** `HAVE_OVERFLOW_H`, for a helper of that header. The preprocessor gives `__has_include()` this form. */
function testsHeaderOf(macro: string, helper: string): boolean {
  const name = /^HAVE_(?:LINUX_)?(\w+)_H$/i.exec(macro)?.[1]?.toLowerCase();
  return name !== undefined && HELPERS.get(helper)?.headers[0] === `include/linux/${name}.h`;
}

function versionCode([major, minor, update]: readonly (number | undefined)[]): number | undefined {
  if (major === undefined || minor === undefined || update === undefined) return undefined;
  return (major << 16) + (minor << 8) + Math.min(update, 255);
}

/** True for `HAVE_STRSCPY` and `strscpy` itself, false for `NEED_STRSCPY`; undefined if it is not about the helper. */
function featureTest(macro: string, helper: string): boolean | undefined {
  if (macro === helper) return true;
  const words = macro.toLowerCase().replace(/_(?:present|exists?|defined|available|func)$/, '_');
  const prefix = words.endsWith(`_${helper.toLowerCase()}`) || words.endsWith(`_${helper.toLowerCase()}_`);
  if (!prefix || macro.startsWith('CONFIG_')) return undefined;
  if (/(?:^|_)(?:needs?|no|missing|lacks?)_/.test(words)) return false;
  return /(?:^|_)(?:have|has|use)_|_$/.test(words) || undefined;
}
