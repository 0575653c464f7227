import { closest, distance } from 'fastest-levenshtein';

/** A sentence that offers the known name nearest to a mistyped one, or lists them all where none is near. */
export function suggestName(typed: string, known: readonly string[]): string {
  const lowered = known.map((name) => name.toLowerCase());
  const wanted = typed.toLowerCase();
  const nearest = closest(wanted, lowered);
  const isNear = known.length > 0 && distance(wanted, nearest) <= Math.max(2, wanted.length / 2);
  return isNear ? `Did you mean \`${known[lowered.indexOf(nearest)]}\`?` : `Choose from ${known.join(', ')}.`;
}
