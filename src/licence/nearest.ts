import { meaningOf } from './expression.js';
import { editDistance } from './spdx-list.js';

export interface Nearest {
  readonly ids: readonly string[];
  /** One identifier is nearest, and its version numbers are the ones that were typed. */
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
  const isSure = only !== undefined && ids.length === 1 && versionOf(only) === versionOf(typed);
  return { ids: ids.slice(0, MOST_SHOWN), isSure };
}

/** What is left when the ways of writing one name are levelled: `GPLv2+` and `GPL-2.0-or-later` agree. */
export function skeleton(id: string): string {
  return id
    .toLowerCase()
    .replace(/v(?:ersion)? ?(?=\d)|\.[0o](?![\d.])|[- ]clause\b/g, '')
    .replace(/\+/g, 'orlater')
    .replace(/[^a-z\d]/g, '');
}

/** Two swapped neighbours are one slip of the fingers. */
function typingDistance(typed: string, known: string): number {
  const distance = editDistance(typed, known);
  if (distance !== 2 || typed.length !== known.length) return distance;
  const at = [...typed].findIndex((letter, index) => letter !== known[index]);
  return typed[at] === known[at + 1] && typed[at + 1] === known[at] ? 1 : distance;
}

function versionOf(id: string): string {
  return skeleton(id).replace(/\D/g, '');
}
