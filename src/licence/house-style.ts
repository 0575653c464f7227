import { folderOf } from '../c/paths.js';
import { code } from '../c/quoting.js';
import type { LicenceContext } from './default-licence.js';
import { kindByName, mayBeScript, type FileKind } from './file-kind.js';
import { inLanguage, isHabit, sampleAround, type Neighbour, type Search } from './neighbours.js';
import { headNotice } from './notice/file-notice.js';
import type { Tag } from './tag.js';
import { vendoredFolder } from './vendored.js';

export interface HouseContext extends LicenceContext {
  readonly settings: LicenceContext['settings'] & { isNamed(rule: string): boolean };
}

/** Asks the files around one with a finding whether they do the same. It gives a clause for a message if they do. */
export type Habit = (context: HouseContext) => string | undefined;

/** So many other files make a folder look imported. */
const FEWEST_IMPORTED = 2;
const FEWEST_UNTAGGED = 3;
const FEWEST_OF_NEW_HABIT = 5;

/** Why a finding of this rule earns no comment, as a sentence. It reads other files, so ask only once there is one. */
export function houseReason(context: HouseContext, rule: string, habit?: Habit): string | undefined {
  const { file, repository, settings } = context;
  if (settings.license !== undefined || settings.isNamed(rule)) return undefined;
  const because = (reason: string): string =>
    `This is only a notice because ${reason}; name ${code(rule)} in the configuration to enforce it.`;
  const vendored = vendoredFolder(repository, folderOf(file.path), context.isKernelTree());
  if (vendored !== undefined) return because(`${code(`${vendored}/`)} looks like a copy of another project`);
  const clause = context.isKernelTree() ? undefined : habit?.(context);
  return clause && because(clause);
}

/** Many a project tags its C and not its scripts or Makefiles, so each is held to its own kind first. */
export function goingWithoutTags({ language }: FileKind): Habit {
  return (context) => {
    const { path } = context.file;
    const isBeside = (other: string): boolean => folderOf(other) === folderOf(path);
    // Only reading tells a script without an extension, so those are sought only beside another.
    const isBareName = (other: string): boolean =>
      isBeside(other) && mayBeScript(other) && !kindByName(other);
    const isC = inLanguage('c');
    const likenesses = [...(isBareName(path) ? [isBareName] : []), inLanguage(language)];
    const alike = establishedFiles(context, likenesses);
    const files = alike.length > 0 ? alike : establishedFiles(context, [isC]);
    if (isHabit(files, ({ tag }) => !tag)) return 'the files around it have no tags either';
    if (alike.length === 0 && files.length > 0 && !files.some(({ file }) => isBeside(file.path)))
      return 'nothing shows that the project tags this kind of file';

    const beside = sampleAround(context.repository, {
      path,
      top: folderOf(path),
      likenesses: [isC],
    });
    const isImported =
      beside.length >= FEWEST_IMPORTED &&
      beside.every(({ file, kind, tag }) => !tag && headNotice(file, kind));
    return isImported
      ? 'the files of its folder have notices in the place of tags, as imported ones do'
      : undefined;
  };
}

/** The tags of the same kind of file decide; where there is no such file, those of its language. */
export function taggingAlike(
  own: FileKind,
  clause: string,
  isAlike: (file: Neighbour & { tag: Tag }) => boolean,
): Habit {
  return (context) => {
    const likenesses = [
      (path: string) => kindByName(path) === own,
      inLanguage(own.language),
      inLanguage('c'),
    ];
    const taggedAmong = (files: readonly Neighbour[]): (Neighbour & { tag: Tag })[] =>
      files.flatMap(({ tag, ...rest }) => (tag ? [{ ...rest, tag }] : []));
    const established = establishedFiles(context, likenesses);
    if (isHabit(taggedAmong(established), isAlike)) return clause;
    if (established.length >= FEWEST_UNTAGGED && established.every(({ tag }) => !tag))
      return 'the files around it have no tags';
    // A change that adds most of the files of a kind sets the habit itself.
    const all = taggedAmong(
      sampleAround(context.repository, { path: context.file.path, top: '', likenesses }),
    );
    return all.length >= FEWEST_OF_NEW_HABIT && isHabit(all, isAlike) ? clause : undefined;
  };
}

/** The files that a change adds show the habit only where there are no others. */
function establishedFiles(context: HouseContext, likenesses: Search['likenesses']): Neighbour[] {
  const amongOld = likenesses.map((isAlike) => (path: string) => isAlike(path) && !context.isAdded(path));
  return sampleAround(context.repository, {
    path: context.file.path,
    top: '',
    likenesses: [...amongOld, ...likenesses],
  });
}
