import { code, listed } from '../c/quoting.js';
import { isUapi } from '../kernel/folders.js';
import { defaultLicence, undecided, type Conclusion, type LicenceContext } from './default-licence.js';
import { gnuLicense, termsOf, withSyscallNote } from './expression.js';
import { describeModule } from './module-license.js';
import { acceptedSpelling, validityOf } from './validity.js';
import { describeNotice, objections, type Witnesses } from './witnesses.js';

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

function fromEvidence(context: LicenceContext, { notice }: Witnesses): Conclusion {
  if (!notice) {
    const { expression, reason } = defaultLicence(context);
    return { expression, reason: `it has no notice, and ${reason}` };
  }
  const reason = describeNotice(context.file, notice);
  if (notice.kind === 'licenses') return { expression: notice.ids.join(' OR '), reason };
  if (notice.kind !== 'unversioned' || !notice.citesCopying) return undecided(reason);

  const cited = defaultLicence(context);
  if (gnuLicense(cited.expression ?? '')?.family !== notice.family) return undecided(reason);
  return { ...cited, reason: `${reason}, but refers to \`COPYING\`, and ${cited.reason}` };
}
