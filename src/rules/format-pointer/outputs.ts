/** Where the text of a format goes. */
import { definitionsOf } from '../../c/definitions.js';
import { wordsIn } from '../../c/lexical.js';
import { oncePerName } from '../../c/once.js';
import { typesOf } from '../../c/type-resolver.js';
import type { RuleContext } from '../rule.js';

const LOGS =
  /^(?:v?printk\w*|panic|WARN(?:_ONCE)?|seq_v?printf|sysfs_emit(?:_at)?|TP_printk|trace_printk|DRM_[A-Z_]+|(?:pr|dev|netdev|netif|drm)_(?:emerg|alert|crit|err|warn|notice|info|cont|debug|devel|v?dbg|printk)\w*)$/;
const FILLS_A_BUFFER = /^v?s(?:c?n)?printf$|asprintf/;

const MAX_WRAPPERS = 4;

/** The definitions of a driver's own logging macro or function. */
const bodiesOf = oncePerName((context: RuleContext, name) =>
  typesOf(context).headers.nearest((file) =>
    definitionsOf(file, name).map((span) => ({ file, ...(file.macroAt(span.start)?.body ?? span) })),
  ),
);

/** Whether the call is seen to print, so that a longer text can neither overflow a buffer nor be cut off. */
export function isLog(context: RuleContext, callee: string, depth = 0): boolean {
  if (LOGS.test(callee)) return true;
  if (FILLS_A_BUFFER.test(callee) || depth === MAX_WRAPPERS) return false;
  const called = bodiesOf(context, callee).flatMap((body) => wordsIn(body.file.codeOf(body)));
  return (
    !called.some((name) => FILLS_A_BUFFER.test(name)) &&
    called.some(
      (name) =>
        name !== callee &&
        /print|log|dbg|debug|msg|err|warn|info/i.test(name) &&
        isLog(context, name, depth + 1),
    )
  );
}
