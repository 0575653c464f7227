import { argumentsOf, type Call } from '../../c/calls.js';
import type { Node } from '../../c/source-file.js';
import type { Types } from '../../c/type-resolver.js';
import type { Build } from '../../kernel/build.js';
import type { FileContext } from '../context.js';
import type { Fate } from '../obligations/results.js';

/** One call of a string-copying function, parsed. */
export interface Copy {
  readonly context: FileContext;
  readonly types: Types;
  readonly build: Build;
  readonly call: Call;
  readonly node: Node;
  readonly destination: Node;
  readonly source: Node;
  readonly result: Fate;
}

export interface BoundedCopy extends Copy {
  readonly bound: Node;
}

export function withBound(copy: Copy): BoundedCopy {
  const bound = argumentsOf(copy.node)[2];
  if (!bound) throw new RangeError(`${copy.call.name}() was taken to have a third argument`);
  return { ...copy, bound };
}
