import { withoutCasts } from '../../c/expressions.js';
import { oncePerName } from '../../c/once.js';
import type { SourceFile } from '../../c/source-file.js';
import type { Span } from '../../c/text.js';
import { typesOf } from '../../c/type-resolver.js';
import { placesOf } from '../../c/word-index.js';
import type { RuleContext } from '../rule.js';

const RETURN_ADDRESS =
  /^(?:\([\w\s]+\*\s*\)\s*)?(?:_(?:RET|THIS)_IP_|CALLER_ADDR\d|(?:__builtin_return_address|instruction_pointer)\s*\([^()]*\))$/;
const NAMED_LIKE_CODE =
  /(?:^|_)(?:fn|cb|isr|done|call|ctor|dtor|probe|action|complete|show|store)$|fu?nc|handler|callback|hook|destructor|routine/i;

/** Whether the argument is shown to be the address of a function, or an address within one. */
export function isCodeAddress(context: RuleContext, argument: Span): boolean {
  const { file } = context;
  const text = file.codeOf(argument);
  if (RETURN_ADDRESS.test(text)) return true;
  // Nearly every `%p` prints data, and must cost neither a parse nor a header.
  const name = /\b\w+$/.exec(text)?.[0];
  if (name === undefined || !(NAMED_LIKE_CODE.test(name) || isCalledIn(file, name))) return false;

  const expression = file.parseExpression(argument);
  if (!expression) return false;
  const types = typesOf(context);
  return types.pointee(types.of(withoutCasts(expression))).kind === 'function';
}

/** As `f(…)` or `(*f)(…)`. */
const isCalledIn = oncePerName((file: SourceFile, name) =>
  placesOf(file, name).some((at) => /^\)?\(/.test(file.code.slice(at + name.length, at + name.length + 2))),
);
