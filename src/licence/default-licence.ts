import { folderOf } from '../c/paths.js';
import { code, listed } from '../c/quoting.js';
import type { RepoReader } from '../c/reader.js';
import type { SourceText } from '../c/text.js';
import { gnuLicense, meaningOfExpression, SYSCALL_NOTE } from './expression.js';
import { kindOf } from './file-kind.js';
import { nearestLicenceFiles, statedIn, type LicenceFiles } from './licence-file.js';
import { commonestOf, expressionsOf, inLanguage, sampleAround } from './neighbours.js';
import { offerOfLater, otherTerms } from './other-terms.js';
import { vendoredByName } from './vendored.js';

export interface LicenceContext {
  readonly file: SourceText;
  readonly repository: RepoReader;
  readonly settings: { readonly license: string | undefined };
  isKernelTree(): boolean;
  isAdded(path: string): boolean;
}

export interface Conclusion {
  /** Undefined where a person has to decide. */
  readonly expression: string | undefined;
  /** The evidence, as a clause for a message. */
  readonly reason: string;
}

/** With no licence file, it takes this many tags to settle a licence. */
const FEWEST_TAGS = 3;

/** The licence that a file takes from its place, if it states none itself. */
export function defaultLicence(context: LicenceContext): Conclusion {
  const { file, repository } = context;
  const files = nearestLicenceFiles(repository, folderOf(file.path), context.isKernelTree());
  const vendored = vendoredByName(folderOf(file.path), context.isKernelTree()) ?? '';
  // Nothing outside a copy of another project tells that project's licence.
  const top = files && files.folder.length > vendored.length ? files.folder : vendored;
  const found = licenceOfFolder(context, top, files?.folder === top ? files : undefined);
  const doubt = found.expression && otherTerms(repository, file.path, top, found.expression);
  return doubt ? undecided(`${found.reason}, but ${doubt}`) : found;
}

function licenceOfFolder(context: LicenceContext, top: string, files: LicenceFiles | undefined): Conclusion {
  const { repository } = context;
  const configured = context.settings.license?.trim();
  const byConfiguration = {
    expression: configured,
    reason: `the configuration gives ${code(configured ?? '')}`,
  };
  if (top === '' && configured !== undefined) return byConfiguration;
  if (top === '' && context.isKernelTree())
    return { expression: 'GPL-2.0', reason: 'a kernel tree is under `GPL-2.0`' };

  const tags = tagsNearby(context, top);
  const shared = new Set(tags.map(meaningOfExpression)).size === 1 ? commonestOf(tags) : undefined;
  const byNeighbours = { expression: shared, reason: `the files around it are tagged ${code(shared ?? '')}` };
  if (!files) {
    if (shared !== undefined && tags.length >= FEWEST_TAGS) return byNeighbours;
    return undecided(
      top === ''
        ? 'neither `license:` in the configuration nor a licence file settles one'
        : `${code(`${top}/`)} looks like a copy of another project, with no licence file`,
    );
  }

  const source = listed(files.paths.map(code), 'and');
  const stated = statedIn(repository, files);
  if (!stated)
    return undecided(
      `allocfix cannot read one licence from ${source}, which \`license:\` ${top === '' ? 'in the configuration would settle' : 'does not override'}`,
    );
  const { expression, isTextAlone } = stated;
  if (!isTextAlone) {
    const other = tags.find((tag) => meaningOfExpression(tag) !== meaningOfExpression(expression));
    const reason = `${source} gives ${code(expression)}`;
    return other === undefined
      ? { expression, reason }
      : undecided(`${reason}, but a file nearby is tagged ${code(other)}`);
  }
  const settled = [byConfiguration, byNeighbours].find((each) => isVersion(each.expression, expression));
  const isThin = settled === byNeighbours && tags.length < FEWEST_TAGS && !/\+|-or-later/.test(shared ?? '');
  const readme = isThin ? offerOfLater(repository, top) : undefined;
  if (readme !== undefined)
    return undecided(`${byNeighbours.reason}, but ${code(readme)} speaks of later versions`);
  return (
    settled ??
    undecided(
      `${source} holds the text of ${code(expression)}, which does not tell "only" from "or later" as \`license:\` in the configuration would`,
    )
  );
}

export function undecided(reason: string): Conclusion {
  return { expression: undefined, reason };
}

function tagsNearby(context: LicenceContext, top: string): string[] {
  const { file, repository } = context;
  const tagsOf = (isAlike: (path: string) => boolean): string[] =>
    expressionsOf(sampleAround(repository, { path: file.path, top, likenesses: [isAlike] }));
  const isSource = inLanguage(kindOf(file)?.language, 'c');
  const nearest = tagsOf(isSource);
  // The files of a new folder would otherwise see only each other.
  const tags = nearest.length > 0 ? nearest : tagsOf((path) => isSource(path) && !context.isAdded(path));
  // The system-call note belongs to a header's place, and not to the project's licence.
  return tags.map((expression) => expression.replace(` WITH ${SYSCALL_NOTE}`, ''));
}

function isVersion(expression: string | undefined, text: string): boolean {
  const gnu = gnuLicense(expression ?? '');
  return gnu !== undefined && `${gnu.family}-${gnu.version}` === text;
}
