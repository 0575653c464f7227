import { oncePerName } from '../c/once.js';
import { code, listed } from '../c/quoting.js';
import type { RepoReader } from '../c/reader.js';
import type { Splice } from '../c/text.js';
import { folderCatalogue, listCatalogue, type Catalogue } from './catalogue.js';
import { LONGEST_EXPRESSION, replaceSpans, spellingsOf, termsOf, type Term } from './expression.js';
import { nearest, skeleton } from './nearest.js';

export type Validity =
  | { readonly isValid: true; readonly terms: readonly Term[] }
  | {
      readonly isValid: false;
      /** One or two sentences. */
      readonly problem: string;
      /** A valid expression that was evidently meant. */
      readonly mended: string | undefined;
      /** The mended expression only writes the same licences another way. */
      readonly isRespelling: boolean;
    };

interface Fault {
  readonly problem: string;
  readonly cure?: Splice | undefined;
  readonly isRespelling?: boolean;
}

const MOST_CURES = 8;

/** Judges an expression by the repository's `LICENSES/` folder, or else by the SPDX License List. */
export const validityOf = oncePerName((repository: RepoReader, expression) => judge(expression, repository));

/** The expression in a spelling that the repository accepts, if it has one. */
export function acceptedSpelling(expression: string, repository: RepoReader): string | undefined {
  const validity = validityOf(repository, expression);
  if (validity.isValid) return expression;
  return validity.isRespelling ? validity.mended : undefined;
}

function judge(expression: string, repository: RepoReader): Validity {
  if (expression === '') return unmendable('The tag names no licence.');
  if (expression.length > LONGEST_EXPRESSION)
    return unmendable('The tag is too long to be a licence expression.');

  const terms = termsOf(expression);
  if (terms) {
    const ids = terms.flatMap((term) => (term.exception ? [term.id, term.exception.id] : [term.id]));
    const part = folderCatalogue(repository, ids);
    if (part && terms.every((term) => isAllowed(term, part)) && !unbracketed(expression, terms, part))
      return { isValid: true, terms };
  }

  const catalogue = folderCatalogue(repository) ?? listCatalogue();
  const first = faultIn(expression, catalogue);
  if (!first) return { isValid: true, terms: terms ?? [] };

  let [mended, isRespelling] = [expression, true];
  let fault: Fault | undefined = first;
  for (let cures = 0; fault?.cure && cures < MOST_CURES; cures++) {
    mended = replaceSpans(mended, [fault.cure]);
    isRespelling &&= fault.isRespelling === true;
    fault = faultIn(mended, catalogue);
  }
  return fault ? unmendable(first.problem) : { isValid: false, problem: first.problem, mended, isRespelling };
}

function unmendable(problem: string): Validity {
  return { isValid: false, problem, mended: undefined, isRespelling: false };
}

function faultIn(expression: string, catalogue: Catalogue): Fault | undefined {
  const terms = termsOf(expression);
  if (!terms) return inWords(expression, catalogue) ?? grammarFault(expression);
  const term = terms.find((candidate) => !isAllowed(candidate, catalogue));
  if (!term) return unbracketed(expression, terms, catalogue);
  return (terms.length > 1 ? inWords(expression, catalogue) : undefined) ?? termFault(term, catalogue);
}

function grammarFault(expression: string): Fault {
  return {
    problem: `${code(expression)} is not an SPDX expression: it takes identifiers joined by \`OR\`, \`AND\` or \`WITH\`, with balanced parentheses and nothing after them.`,
  };
}

/** One licence written with spaces, such as `GPL v2 or later`. */
function inWords(expression: string, catalogue: Catalogue): Fault | undefined {
  const known = [...catalogue.licenses.values()].filter((id) => skeleton(id) === skeleton(expression));
  const {
    ids: [id],
    isSure,
  } = nearest(expression, known);
  if (id === undefined) return undefined;
  return {
    problem: `${code(expression)} is not an SPDX expression; the nearest identifier is ${code(id)}.`,
    cure: isSure ? { start: 0, end: expression.length, text: id } : undefined,
  };
}

function isAllowed({ id, exception }: Pick<Term, 'id' | 'exception'>, catalogue: Catalogue): boolean {
  if (!hasLicense(id, catalogue)) return false;
  if (!exception) return true;
  const entry = catalogue.exceptions.get(exception.id.toUpperCase());
  return entry !== undefined && (entry.licenses?.has(id.toUpperCase()) ?? true);
}

function hasLicense(id: string, { licenses, source }: Catalogue): boolean {
  const key = id.toUpperCase();
  if (licenses.has(key)) return true;
  if (source === 'list' && /^(?:DOCUMENTREF-.+:)?LICENSEREF-./.test(key)) return true;
  // SPDX lets `+` follow any licence; a folder in the kernel's format lists each form that it allows.
  return source !== 'declared' && /\d\+$/.test(key) && !key.includes('GPL') && licenses.has(key.slice(0, -1));
}

function termFault(term: Term, catalogue: Catalogue): Fault {
  const { id, exception } = term;
  if (exception && !catalogue.exceptions.has(exception.id.toUpperCase())) {
    const ids = ({ exceptions }: Catalogue): string[] => [...exceptions.values()].map((entry) => entry.id);
    return unknown(exception, 'exception', ids(catalogue), ids(listCatalogue()));
  }

  const isKnown = hasLicense(id, catalogue);
  const what = isKnown && exception ? `${code(exception.id)} with ${code(id)}` : code(id);
  const other = spellingsOf(id).find((spelling) => isAllowed({ id: spelling, exception }, catalogue));
  if (other !== undefined) {
    const problem = `\`LICENSES/\` does not list ${what}; it spells that licence ${code(other)}.`;
    return { problem, cure: { ...term, text: other }, isRespelling: true };
  }
  if (isKnown) return { problem: `\`LICENSES/\` does not allow ${what}.` };
  return unknown(term, 'licence', [...catalogue.licenses.values()], [...listCatalogue().licenses.values()]);
}

/** A real identifier that the repository lacks is no typo: `GPL-3.0` must never become `GPL-2.0`. */
function unknown(
  typed: Pick<Term, 'id' | 'start' | 'end'>,
  noun: string,
  allowed: readonly string[],
  real: readonly string[],
): Fault {
  const isTyped = (id: string): boolean => id.toUpperCase() === typed.id.toUpperCase();
  if (real.some(isTyped) || /^LicenseRef-/i.test(typed.id))
    return {
      problem: `${code(typed.id)} is not among the ${noun}s in this repository's \`LICENSES/\` folder.`,
    };

  const inRepository = nearest(typed.id, allowed);
  const isMisspeltOther = (id: string): boolean => skeleton(id) === skeleton(typed.id);
  const meantOther = allowed.some(isMisspeltOther) ? undefined : real.find(isMisspeltOther);
  const ids = meantOther === undefined ? inRepository.ids : [meantOther];
  const hint = ids.length > 0 ? `; the nearest is ${listed(ids.map(code), 'or')}` : '';
  const meant = meantOther === undefined && inRepository.isSure ? ids[0] : undefined;
  return {
    problem: `${code(typed.id)} is not an SPDX ${noun} identifier${hint}.`,
    cure: meant === undefined ? undefined : { ...typed, text: meant },
  };
}

/** SPDX allows `A WITH B OR C`, but the kernel's checker refuses an operator straight after an exception. */
function unbracketed(expression: string, terms: readonly Term[], catalogue: Catalogue): Fault | undefined {
  if (catalogue.source !== 'declared') return undefined;
  for (const term of terms) {
    const end = term.exception?.end;
    if (end === undefined || !/^\s*\w/.test(expression.slice(end))) continue;
    const text = expression.slice(term.start, end);
    return {
      problem: `${code(text)} needs parentheses of its own, or \`scripts/spdxcheck.py\` rejects the tag.`,
      cure: { start: term.start, end, text: `(${text})` },
      isRespelling: true,
    };
  }
  return undefined;
}
