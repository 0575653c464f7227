import { code, listed } from '../c/quoting.js';
import type { RepoReader } from '../c/reader.js';
import type { SourceText } from '../c/text.js';
import { isUapi } from '../kernel/folders.js';
import { gnuLicense, termsOf, withSyscallNote } from './expression.js';
import { describeModule } from './module-license.js';
import { repositoryLicense } from './repository-license.js';
import { acceptedSpelling, validityOf } from './validity.js';
import { describeNotice, objections, type Witnesses } from './witnesses.js';

interface LicenceContext {
  readonly file: SourceText;
  readonly repository: RepoReader;
  readonly settings: { readonly license: string | undefined };
}

export interface Conclusion {
  /** Undefined where a person has to decide. */
  readonly expression: string | undefined;
  /** The evidence, as a clause for a message. */
  readonly reason: string;
}

/** The licence of a file that has no tag. `removed` is the expression that the change deleted, if any. */
export function conclude(
  context: LicenceContext,

  witnesses: Witnesses,
  removed: string | undefined,
): Conclusion {
  const { file, repository } = context;
  const { expression, reason } =
    removed === undefined
      ? fromEvidence(context, witnesses)
      : { expression: removed, reason: `the tag said ${code(removed)}` };
  if (expression === undefined) {
    const { module } = witnesses;
    return undecided(module ? `${reason}, and ${describeModule(file, module)}` : reason);
  }

  const ids = termsOf(expression)?.map((term) => term.id) ?? [];
  const against = ids.length > 0 ? objections(file, witnesses, ids) : [];
  const { module, notice } = witnesses;
  if (against.length === 0 && module && removed === undefined) {
    // To state a licence takes more than the absence of a contradiction: the module has to agree.
    const agrees = module.claim === 'gpl' ? ids.some(gnuLicense) : notice !== undefined || ids.length > 1;
    if (!agrees) against.push(describeModule(file, module));
  }
  if (against.length > 0) return undecided(`${reason}, but ${listed(against, 'and')}`);

  const wanted = isUapi(file) ? withSyscallNote(expression) : expression;
  const accepted = acceptedSpelling(wanted, repository);
  if (accepted !== undefined) return { expression: accepted, reason };
  const validity = validityOf(repository, wanted);
  return undecided(validity.isValid ? reason : `${reason}, but ${validity.problem.replace(/\.$/, '')}`);
}

function fromEvidence({ file, repository, settings }: LicenceContext, { notice }: Witnesses): Conclusion {
  if (notice) {
    const reason = describeNotice(file, notice);
    if (notice.kind === 'licenses') return { expression: notice.ids.join(' OR '), reason };
    if (notice.kind === 'unrecognised' || !notice.citesCopying) return undecided(reason);
    const own = repositoryLicense(repository);
    if (own?.path !== 'COPYING' || gnuLicense(own.expression)?.family !== notice.family)
      return undecided(reason);
    return {
      expression: own.expression,
      reason: `the notice on line ${file.lineOf(notice.offset)} refers to \`COPYING\`, which is ${code(own.expression)}`,
    };
  }

  if (settings.license !== undefined) {
    const expression = settings.license.trim();
    return { expression, reason: `it has no notice, and the configuration gives ${code(expression)}` };
  }
  const own = repositoryLicense(repository);
  if (!own)
    return undecided(
      'it has no notice, and neither `license:` in the configuration nor a top-level licence file settles one',
    );
  return {
    expression: own.expression,
    reason: `it has no notice, and by its ${code(own.path)} the repository is under ${code(own.expression)}`,
  };
}

function undecided(reason: string): Conclusion {
  return { expression: undefined, reason };
}
