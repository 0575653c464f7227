import { gnuLicense, type GnuLicense } from '../expression.js';
import { licencesNamed } from './named-grant.js';
import { firstLeftOver } from './left-over.js';
import { wordsOf } from './phrases.js';
import { statesTerms, stretchesOf, type Known } from './stretches.js';
import { RESERVATION } from './vocabulary.js';
import { SPELT_OUT } from './wordings.js';

/** What a text says of its licence, and the offset at which it does. */
export type Notice = { readonly offset: number } & (
  | /** One licence, or a choice of two. */ { readonly kind: 'licenses'; readonly ids: readonly string[] }
  | { readonly kind: 'unversioned'; readonly family: GnuLicense['family']; readonly citesCopying: boolean }
  /** Known wording that grants nothing, such as "All rights reserved" or "See COPYING". */
  | { readonly kind: 'no-grant' }
  /** No terms, but the code is said to come from elsewhere. */
  | { readonly kind: 'borrowed' }
  /** The offset is that of the first thing that was not understood. */
  | { readonly kind: 'unrecognised' }
);

/** What a licence's name in known wording obliges the notice to grant. */
const MENTIONS = [
  [/ bsd\b/, /BSD|OpenIB/],
  [/ (?:mit|x 11)\b/, /MIT|X11/],
  [/ mpl\b/, /MPL/],
  [/ isc\b/, /ISC/],
  [/ (?:gnu|gnuurl|[al]?gpl)\b/, /GPL/],
  [/ version 3\b/, /GPL-3/],
] as const;

/**
 * A notice counts only if known wording accounts for every sentence about terms. Undefined if there is none.
 * From the offset `strictFrom` on, a comment with terms may hold nothing else but credits.
 */
export function readNotice(text: string, strictFrom = Infinity): Notice | undefined {
  const stretches = stretchesOf(text);
  const leftOver = firstLeftOver(text, stretches, strictFrom);
  if (leftOver) return { kind: 'unrecognised', offset: leftOver.start };

  const first = stretches.find(statesTerms);
  if (first)
    return meaningOf(
      stretches.flatMap(({ known }) => known),
      first.start,
    );
  const reserved = stretches.find(({ words }) => words.search(RESERVATION) >= 0);
  return reserved && { kind: 'no-grant', offset: reserved.start };
}

function meaningOf(known: readonly Known[], offset: number): Notice {
  const unrecognised: Notice = { kind: 'unrecognised', offset };
  const has = (role: string): boolean => known.some(({ wording }) => wording.role === role);
  const named = known
    .filter(({ wording }) => wording.role === 'grant')
    .map(({ words }) => licencesNamed(words));
  const granted = [...named.flat(), ...(has('openib') ? ['GPL-2.0-only'] : []), ...speltOut(known)];
  const ids = [...new Set(granted)].filter((id) => id !== undefined);
  if (granted.includes(undefined)) return unrecognised;
  if (ids.length === 0) return has('choice') ? unrecognised : { kind: 'no-grant', offset };

  const words = wordsOf(known);
  if (MENTIONS.some(([name, id]) => name.test(words) && !ids.some((each) => id.test(each))))
    return unrecognised;
  // Two licences with no word of a choice may both apply, or each to a part.
  const isChoice =
    has('choice') || has('openib') || / dual/.test(words) || named.some((some) => some.length > 1);
  if (ids.length !== (isChoice ? 2 : 1)) return unrecognised;

  const family = (['GPL', 'LGPL', 'AGPL'] as const).find((each) => ids.includes(each));
  if (family)
    return isChoice
      ? unrecognised
      : { kind: 'unversioned', family, citesCopying: / copying/.test(words), offset };
  const gnuFirst = [...ids.filter(gnuLicense), ...ids.filter((id) => !gnuLicense(id))];
  return { kind: 'licenses', ids: gnuFirst, offset };
}

/** The licences whose clauses are all there, and undefined for each run of clauses that makes up none. */
function speltOut(known: readonly Known[]): (string | undefined)[] {
  const runs: string[] = [];
  for (const { wording } of known) {
    if (wording.role !== 'clause') continue;
    const isGrant = Object.keys(SPELT_OUT).some((clauses) => clauses.split(' ')[0] === wording.name);
    runs.push(isGrant ? wording.name : `${runs.pop()} ${wording.name}`);
  }
  // OpenIB's licence is the two conditions of BSD with the disclaimer of MIT.
  const isOpenIb = known.some(({ words }) =>
    words.startsWith(' the software is provided as is without warranty'),
  );
  return runs.map((run) => (isOpenIb && SPELT_OUT[run] === 'BSD-2-Clause' ? 'Linux-OpenIB' : SPELT_OUT[run]));
}
