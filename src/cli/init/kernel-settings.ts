import { posix } from 'node:path';
import { conditionOf } from '../../c/arms.js';
import { pathsAbove, pathWithin } from '../../c/paths.js';
import type { Preprocessor } from '../../c/preprocessor.js';
import type { SourceFile } from '../../c/source-file.js';
import { DKMS_FILES } from '../../kernel/dkms.js';
import { fileBuildOf, type FileBuild } from '../../kernel/file-build.js';
import { compareVersions, isOlder, releaseIn, RELEASES } from '../../kernel/releases.js';
import { DEFAULT_TARGET } from '../../kernel/target.js';
import { claimsIn, PROSE_FILE } from './prose.js';
import type { Setting } from './setting.js';
import { askEach, type Survey } from './survey.js';

const MAX_QUOTED_LENGTH = 160;

/** A release, and a clause that says how it is known. */
interface Witness {
  readonly version: string;
  readonly clause: string;
  /** It rests on an `#if` arm, which shows only that the release was once thought of. */
  readonly isInferred?: boolean;
}

interface ModuleFile {
  readonly path: string;
  readonly stated: Witness | undefined;
  readonly oldestTested: Witness | undefined;
  readonly newestTested: Witness | undefined;
}

export function kernelSettings(survey: Survey): Setting[] {
  const files = askEach(survey, survey.ownSources, (file) => moduleFile(fileBuildOf(file, survey.kernels)));
  const folders = new Set(['', ...files.flatMap(({ path }) => pathsAbove(path, ['.']))]);
  const claims = askEach(survey, filesIn(survey, folders, PROSE_FILE), ({ path, text }) =>
    claimsIn(text).map((claim) => ({ ...claim, clause: `${path} says "${shortened(claim.sentence)}"` })),
  ).flat();
  const claimed = oldest(claims.filter(({ isFloor }) => isFloor));
  const tested = oldest(files.map(({ oldestTested }) => oldestTested));
  // A guard stops the build whatever the README says, and the README outranks arms that were left behind.
  const sources = files.filter(({ path }) => path.endsWith('.c'));
  const floor =
    oldest(sources.map(({ stated, oldestTested }) => stated ?? claimed ?? oldestTested)) ?? claimed ?? tested;

  const dkmsFiles = [...folders].flatMap((folder) =>
    DKMS_FILES.flatMap((name) => pathWithin(folder, name) ?? []),
  );
  const ceiling =
    newest(askEach(survey, dkmsFiles, ceilingInDkmsConf)) ??
    newest([...claims, ...files.map(({ newestTested }) => newestTested)]);
  return [
    floor ? floorSetting(floor, [claimed, tested]) : unknownFloor(files.length > 0),
    ...(ceiling && isOlder((floor ?? DEFAULT_TARGET).version, ceiling.version)
      ? [ceilingSetting(ceiling)]
      : []),
  ];
}

function floorSetting(floor: Witness, [claimed, tested]: readonly (Witness | undefined)[]): Setting {
  const reasons = [`The oldest kernel that fixes must compile on: ${sentence(floor.clause)}`];
  if (floor.isInferred)
    reasons.push(
      'Nothing states it, so put in the oldest that you support. The newer it is, the more gets a fix.',
    );
  if (claimed && claimed.version !== floor.version) reasons.push(`However, ${sentence(claimed.clause)}`);
  if (tested && isOlder(tested.version, floor.version))
    reasons.push(`However, ${tested.clause}. Lower it if that is still in use.`);
  return { key: 'kernel', value: floor.version, isSet: true, reasons };
}

function unknownFloor(hasKernelCode: boolean): Setting {
  const { version } = DEFAULT_TARGET;
  const cause = hasKernelCode ? 'No guard, dkms.conf or README names one' : 'No kernel code was found';
  const reason = `The oldest kernel that fixes must compile on. ${cause}, so ${version} is assumed.`;
  return { key: 'kernel', value: version, isSet: false, reasons: [reason] };
}

function ceilingSetting({ version, clause }: Witness): Setting {
  const reasons = [
    `The newest kernel that the code must build on: ${sentence(clause)}`,
    'Raise it to learn which calls a later kernel no longer has.',
  ];
  return { key: 'newestKernel', value: version, isSet: true, reasons };
}

function moduleFile(build: FileBuild): ModuleFile | undefined {
  const { file, tests } = build;
  // A compatibility header often shows nothing of the kernel but its tests.
  const isForKernel = ['kernel', 'shared'].includes(build.kind) || file.text.includes('LINUX_VERSION_CODE');
  if (!isForKernel) return undefined;
  const { version, source, statedIn = '' } = build.target;
  const statement = DKMS_FILES.includes(posix.basename(statedIn)) ? statedIn : `an #error in ${statedIn}`;
  const [first, last] = [tests.oldestTestedIn(file, DEFAULT_TARGET.version), newestTestedIn(build)];
  const testedIn = (release: string | undefined, what: string): Witness | undefined =>
    release === undefined
      ? undefined
      : { version: release, clause: `${file.path} ${what}`, isInferred: true };
  return {
    path: file.path,
    stated: source === 'default' ? undefined : { version, clause: `${statement} refuses older ones` },
    oldestTested: testedIn(
      first,
      `still tests for kernels before ${RELEASES[RELEASES.indexOf(first ?? '') + 1]}`,
    ),
    newestTested: testedIn(last, `tests for ${last}`),
  };
}

/** The newest release that the file tells apart from the one before, unless it does so to refuse it. */
function newestTestedIn({ file, tests }: FileBuild): string | undefined {
  const conditions = file.directives.filter(
    (directive) =>
      /^(?:el)?if$/.test(directive.name) && /VERSION|KERNEL|\d\s*,\s*\d/i.test(conditionOf(file, directive)),
  );
  if (conditions.length === 0) return undefined;
  const errors = file.directives.filter(({ name }) => name === 'error');
  // At a release's last update, `> 5.4.0` and `>= 5.4.0` both speak of 5.4.
  const on = (release: string): Preprocessor => tests.on(release, { isMainline: true }, 255);
  return RELEASES.findLast((release, index) => {
    const previous = RELEASES[index - 1];
    // That a driver was last adapted to an old kernel does not make that its newest.
    if (previous === undefined || !isOlder(DEFAULT_TARGET.version, release)) return false;
    return (
      conditions.some((test) => on(release).meets(file, test) !== on(previous).meets(file, test)) &&
      !errors.some(({ start }) => on(release).compiles(file, start))
    );
  });
}

function ceilingInDkmsConf({ path, text }: SourceFile): Witness | undefined {
  const version = releaseIn(/^BUILD_EXCLUSIVE_KERNEL_MAX=["']?([\w.+-]+)/m.exec(text)?.[1] ?? '');
  return version === undefined ? undefined : { version, clause: `${path} refuses newer ones` };
}

function filesIn({ kernels }: Survey, folders: ReadonlySet<string>, name: RegExp): string[] {
  return [...folders].sort().flatMap((folder) => {
    const [listing] = kernels.repository.read([folder]);
    const names = listing?.kind === 'folder' ? listing.names.filter((one) => name.test(one)) : [];
    return names.flatMap((one) => pathWithin(folder, one) ?? []);
  });
}

function oldest(witnesses: readonly (Witness | undefined)[]): Witness | undefined {
  return witnesses
    .filter((one) => one !== undefined)
    .sort((one, other) => compareVersions(one.version, other.version))[0];
}

function newest(witnesses: readonly (Witness | undefined)[]): Witness | undefined {
  return witnesses
    .filter((one) => one !== undefined)
    .sort((one, other) => compareVersions(other.version, one.version))[0];
}

function shortened(text: string): string {
  return text.length > MAX_QUOTED_LENGTH ? `${text.slice(0, MAX_QUOTED_LENGTH)}…` : text;
}

function sentence(clause: string): string {
  return clause.endsWith('"') ? clause : `${clause}.`;
}
