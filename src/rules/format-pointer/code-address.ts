import { withoutCasts } from '../../c/expressions.js';
import { once } from '../../c/once.js';
import type { SourceFile } from '../../c/source-file.js';
import type { Span } from '../../c/text.js';
import { typesOf } from '../../c/type-resolver.js';
import type { RuleContext } from '../rule.js';

const RETURN_ADDRESS =
  /^(?:\([\w\s]+\*\s*\)\s*)?(?:_(?:RET|THIS)_IP_|CALLER_ADDR\d|(?:__builtin_return_address|instruction_pointer)\s*\([^()]*\))$/;
const NAMED_LIKE_CODE =
  /(?:^|_)(?:fn|cb|isr|done|call|ctor|dtor|probe|action|complete|show|store)$|fu?nc|handler|callback|hook|destructor|routine/i;

/** The `f` of `f(…)` and of `(*f)(…)`. */
const CALLED_NAME = /\b\w+\b(?=\)?\()/g;

const calledNames = once((file: SourceFile) => new Set(file.code.match(CALLED_NAME)));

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

function isCalledIn(file: SourceFile, name: string): boolean {
  return calledNames(file).has(name);
}
