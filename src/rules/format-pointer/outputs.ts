/** Where the text of a format goes. */
import { isOnlyInDebugBuilds, namesDebugging } from '../../analysis/debug-code.js';
import { definitionsOf } from '../../c/definitions.js';
import { callAround } from '../../c/enclosing-code.js';
import { wordsIn } from '../../c/lexical.js';
import { oncePerName } from '../../c/once.js';
import { typesOf } from '../../c/type-resolver.js';
import { TEST_FOLDERS } from '../../kernel/folders.js';
import type { RuleContext } from '../rule.js';

/** `log` is the rest of what is printed, whose level is not stated. */
type Output = 'debug' | 'levelled' | 'log' | 'buffer' | 'unknown';

const KNOWN: readonly (readonly [RegExp, Output])[] = [
  [
    /^(?:KERN_DEBUG|no_printk|TP_printk|trace_printk|DRM_(?:DEV_)?DEBUG\w*|BT_DBG|pr_de(?:bug|vel)\w*|(?:dev|netdev|netif|drm|wiphy|ibdev)_v?dbg\w*)$/,
    'debug',
  ],
  [
    /^(?:KERN_(?:EMERG|ALERT|CRIT|ERR|WARNING|NOTICE|INFO)|panic|WARN(?:_ONCE)?|DRM_(?:ERROR|WARN|INFO)|(?:pr|dev|netdev|netif|drm)_(?:emerg|alert|crit|err|warn|notice|info)\w*)$/,
    'levelled',
  ],
  [
    /^(?:v?printk(?:_once|_ratelimited)?|(?:dev|netdev)_printk|pr_cont|seq_v?printf|sysfs_emit(?:_at)?)$/,
    'log',
  ],
  [/^(?:v?s(?:c?n)?printf|(?:devm_)?kv?asprintf)$/, 'buffer'],
];

const MAX_WRAPPERS = 4;

/** Follows a driver's own logging macros and functions to the kernel's. A name counts only where they do not say. */
function outputOf(context: RuleContext, callee: string, depth = 0): Output {
  const known = KNOWN.find(([pattern]) => pattern.test(callee))?.[1];
  if (known) return known;
  const outputs = (depth < MAX_WRAPPERS ? bodiesOf(context, callee) : []).map(
    ({ code, isForDebugging }): Output => {
      // A definition that does nothing stands for the builds without this output.
      if (/^(?:do|while|void|if|[\s\d(){};])*$/.test(code)) return 'debug';
      const names = new Set(wordsIn(code).filter((name) => name !== callee && mayPrint(name, code)));
      const inner = [...names].map((name) => outputOf(context, name, depth + 1));
      const output =
        (['levelled', 'debug', 'log', 'buffer'] as const).find((one) => inner.includes(one)) ?? 'unknown';
      return isForDebugging && output !== 'buffer' ? 'debug' : output;
    },
  );
  const output =
    (['buffer', 'levelled', 'log', 'unknown', 'debug'] as const).find((one) => outputs.includes(one)) ??
    'unknown';
  return (output === 'log' || output === 'unknown') && isNamedForDebugging(callee) ? 'debug' : output;
}

function mayPrint(name: string, code: string): boolean {
  return (
    /^KERN_|print/.test(name) ||
    (/log|dbg|debug|devel|trace|msg|err|warn|info|notice|crit|cont|out/i.test(name) &&
      (code.trim() === name || new RegExp(`\\b${name}\\s*\\(`).test(code)))
  );
}

function isNamedForDebugging(name: string): boolean {
  return (namesDebugging(name) || /^d?dprint/i.test(name)) && !/err|warn|crit|fatal/i.test(name);
}

const bodiesOf = oncePerName((context: RuleContext, name) =>
  name === ''
    ? []
    : typesOf(context).headers.nearest(name, (file) =>
        definitionsOf(file, name).map(({ start, end }) => {
          const code = file.codeOf(
            file.macroAt(start)?.body ?? { start: file.itemAt(start)?.bodyStart ?? start, end },
          );
          const condition =
            /^[\s({]*(?:do\s*\{\s*)?if\s*\(([^;{]*?)\)\s*(?:\{|\w+\s*\(|return)/.exec(code)?.[1] ?? '';
          const isGuarded = wordsIn(condition).some(namesDebugging) && !/err|warn|crit|fatal/i.test(name);
          return { code, isForDebugging: isGuarded || isOnlyInDebugBuilds(file, start) };
        }),
      ),
);

/** Whether the call is seen to print, so that a longer text can neither overflow a buffer nor be cut off. */
export function isPrinted(context: RuleContext, callee: string): boolean {
  const output = outputOf(context, callee);
  const isSeen = KNOWN.some(([pattern]) => pattern.test(callee)) || bodiesOf(context, callee).length > 0;
  return isSeen && output !== 'buffer' && output !== 'unknown';
}

/** Whether the call is a driver's own way of logging, and none of the kernel's. */
export function isOwnLog(context: RuleContext, callee: string): boolean {
  return !KNOWN.some(([pattern]) => pattern.test(callee)) && isPrinted(context, callee);
}

/** Whether the format at the offset is for somebody who is debugging: by its call, its level or its place. */
export function isDebugOutput(context: RuleContext, callee: string, offset: number): boolean {
  const { file } = context;
  if (isOnlyInDebugBuilds(file, offset)) return true;
  const before = file.code.slice(callAround(file.code, offset)?.start ?? offset, offset);
  const levels = wordsIn(before)
    .slice(1)
    .filter((word) => /^[A-Z][A-Z\d_]+$/.test(word));
  const stated = levels.map((word) => KNOWN.find(([pattern]) => pattern.test(word))?.[1]).find(Boolean);
  const output = stated ?? outputOf(context, callee);
  if (output === 'debug' || isUnderDebugTest(context, offset)) return true;
  if (stated === undefined && levels.some(isNamedForDebugging)) return true;

  const item = file.itemAt(offset);
  const holder =
    file.macroAt(offset)?.name ??
    /(\w+)\s*\(/.exec(item ? file.code.slice(item.start, item.bodyStart) : '')?.[1] ??
    '';
  if (/err|warn|crit|alert|emerg|fatal|panic/i.test(`${callee} ${levels.join(' ')}`)) return false;
  const isDump =
    /(?:^|_)(?:dump|print)(?:_|$)/i.test(holder) && output !== 'buffer' && !/^(?:seq|sysfs)_/.test(callee);
  return (
    isDump ||
    isNamedForDebugging(holder) ||
    /(?:debug|dbg)[^/]*$|(?:^|\/)trace\.c$/.test(file.path) ||
    TEST_FOLDERS.test(file.path)
  );
}

/** As in `if (debug > 1)`. */
function isUnderDebugTest({ file }: RuleContext, offset: number): boolean {
  const before = file.code.slice(file.itemAt(offset)?.start ?? offset, offset);
  if (!/\bif\s*\([^;{]*(?:debug|dbg|verbose|trac|netif_msg_)/i.test(before)) return false;
  for (let node = file.nodeCovering({ start: offset, end: offset + 1 }); node; node = node.parent) {
    const condition = node.field === 'consequence' ? (node.parent?.child('condition')?.text ?? '') : '';
    if (/^\(netif_msg_(?:pktdata|[rt]x_(?:status|done|queued)|intr|hw)\([^()]*\)\)$/.test(condition))
      return true;
    if (
      !/\|\||!(?!=)|==\s*0|\w\(/.test(condition.replace(/\b(?:unlikely|IS_ENABLED)\b/g, '')) &&
      wordsIn(condition).some(namesDebugging)
    )
      return true;
  }
  return false;
}
