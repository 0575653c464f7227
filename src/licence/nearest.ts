import { distance as editDistance } from 'fastest-levenshtein';
import { meaningOf } from './expression.js';

export interface Nearest {
  readonly ids: readonly string[];
  /** One identifier is nearest, and what was typed can mean nothing else. */
  readonly isSure: boolean;
}

const MOST_SHOWN = 3;

/** The identifiers that a mistyped one may stand for, one spelling for each licence. */
export function nearest(typed: string, known: Iterable<string>): Nearest {
  const wanted = skeleton(typed);
  let best = wanted.length < 7 ? 1 : 2;
  let found: string[] = [];
  for (const id of known) {
    const distance = Math.min(
      typingDistance(wanted, skeleton(id)),
      typingDistance(typed.toLowerCase(), id.toLowerCase()),
    );
    if (distance < best) [best, found] = [distance, []];
    if (distance === best) found.push(id);
  }
  const likeTyped = (id: string): number => editDistance(typed.toUpperCase(), id.toUpperCase());
  found.sort((one, other) => likeTyped(one) - likeTyped(other));
  const ids = found.filter((id, at) => found.findIndex((other) => meaningOf(other) === meaningOf(id)) === at);
  const [only] = ids;
  const isSure = only !== undefined && ids.length === 1 && isSlipFor(typed, only);
  return { ids: ids.slice(0, MOST_SHOWN), isSure };
}

/** What is left when the ways of writing one name are levelled: `GPLv2+` and `GPL-2.0-or-later` agree. */
export function skeleton(id: string): string {
  return partsOf(id).join('');
}

/** Words, numbers, and every sign that is not a mere separator: `>=` or `/` says something. */
function partsOf(id: string): string[] {
  const levelled = id
    .toLowerCase()
    .replace(/v(?:ersion)?[ .-]?(?=\d)|\.[0o](?![\d.])/g, '')
    .replace(/\+/g, ' or later')
    .replace(/^["'`](.*)["'`]$|[.;,]$/, '$1');
  const parts = levelled.match(/[a-z]+|\d+(?:\.\d+)*|[^\s_.\u2013-]/g) ?? [];
  return parts.filter((part) => typingDistance(part, 'clause') > 1);
}

/** Whether each part is the identifier's own, but for swapped letters or a slip within an ordinary word. */
function isSlipFor(typed: string, id: string): boolean {
  // Version 2 was the Library GPL; people who write "LGPLv2" mostly mean 2.1.
  if (skeleton(typed).replace('only', '') === 'lgpl2' && !typed.includes('2.0')) return false;
  if (typed.endsWith('-')) return false;
  if (skeleton(typed) === skeleton(id)) return true;
  const [written, meant] = [partsOf(typed), partsOf(id)];
  const letters = (part: string): string => [...part].sort().join('');
  const isSlip = (part: string, at: number): boolean => {
    const word = meant[at] ?? '';
    if (!/^[a-z]+$/.test(part) || typingDistance(part, word) > 1) return part === word;
    return letters(part) === letters(word) || (word.length > 3 && !id.includes(word.toUpperCase()));
  };
  return written.length === meant.length && written.every(isSlip);
}

/** Two swapped neighbours are one slip of the fingers. */
function typingDistance(typed: string, known: string): number {
  const distance = editDistance(typed, known);
  if (distance !== 2 || typed.length !== known.length) return distance;
  const at = [...typed].findIndex((letter, index) => letter !== known[index]);
  return typed[at] === known[at + 1] && typed[at + 1] === known[at] ? 1 : distance;
}
