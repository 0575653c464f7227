/** What a fix removes, retypes or gives another value has no user but those that the rule has seen to. */

import { contains } from '../../c/lexical.js';
import { code } from '../../c/quoting.js';
import { localDeclarations } from '../../c/scopes.js';
import type { Node } from '../../c/source-file.js';
import type { Span } from '../../c/text.js';
import { usesOf, type Use } from '../values/uses.js';
import { brokenAs, confirmThat, SHOWN, type Obligation } from './obligation.js';

/** For a local variable that goes, or changes its type. `name` is any mention of it in the function. */
export function hasNoOtherUser(name: Node, known: readonly Span[]): Obligation {
  return (context) => {
    const [variable, ...rivals] = localDeclarations(name.text, name);
    if (variable?.kind !== 'local' || rivals.length > 0 || /\b(?:static|extern)\b/.test(variable.node.text))
      return brokenAs(`${code(name.text)} is not a plain local variable`);
    const other = usesOf(name, context).find((use) => !known.some((span) => contains(span, use)));
    return other
      ? brokenAs(`${code(name.text)} is also used on line ${context.file.lineOf(other.start)}`)
      : SHOWN;
  };
}

/**
 * For a variable or member that gets another value: each use is one that `stillWorks` knows to be unharmed.
 * @param doubt Completes "Confirm that the use of `x` on line 9 …".
 * @param among Leaves out the uses that cannot be harmed, where asking of each would take too long.
 */
export function usesStillWork(
  place: Node,
  stillWorks: (use: Use) => boolean,
  doubt: string,
  among = (uses: readonly Use[]): readonly Use[] => uses,
): Obligation {
  return (context) => {
    const { file } = context;
    const use = place.ancestor('function_definition')
      ? among(usesOf(place, context)).find((one) => !stillWorks(one))
      : place;
    return use
      ? confirmThat(`the use of ${code(file.oneLine(place))} on line ${file.lineOf(use.start)} ${doubt}`)
      : SHOWN;
  };
}
