import { sizeofIsTheRoom, sourceFits } from '../analysis/obligations/buffers.js';
import { beyondLength, sizeOf, valueOf } from '../analysis/strings/amounts.js';
import { measuresItself, sizeofText } from '../analysis/strings/buffer-size.js';
import type { Copy } from '../analysis/strings/copy.js';
import { literalLength } from '../analysis/strings/literals.js';
import { operandOf, quoted, type Operand } from '../analysis/strings/operands.js';
import { allocatedRoom } from '../analysis/strings/room.js';
import { code } from '../c/quoting.js';
import { rewriteCall } from '../c/rewrite-call.js';
import type { Splice } from '../c/text.js';
import { deprecatedLink } from '../kernel/links.js';
import { adviseOnNonstring, checkCopies, toStrscpy, type Advice } from './common/string-copies.js';
import type { Rule } from './rule.js';

const GENERAL_ADVICE = 'Use `strscpy()` with the size of the destination.';
const CANNOT_OVERFLOW = 'As the code stands, this source always fits.';

export const strcpy: Rule = {
  id: 'strcpy',
  severity: 'warning',
  summary: 'A call of strcpy(), which has no bound',
  link: deprecatedLink('strcpy'),
  kernelOnly: true,
  check: checkCopies({
    name: 'strcpy',
    argumentCount: 2,
    problem: '`strcpy()` has no bound, so a long source overflows the destination.',
    generalAdvice: GENERAL_ADVICE,
    advise,
  }),
};

function advise(copy: Copy): Advice {
  const { context, types, call, source } = copy;
  if (copy.result === 'used') {
    return {
      text: `${GENERAL_ADVICE} It returns a length, not the destination, so the use of the result must change too.`,
    };
  }
  const onNonstring = adviseOnNonstring(copy);
  if (onNonstring) return onNonstring;
  const target = operandOf(copy.destination, types);
  const name = quoted(target.node);
  if (target.kind !== 'array' && !target.presumedLength) return adviseIntoAllocation(copy, target);
  const length = literalLength(source, types);
  const room = length === undefined ? undefined : valueOf(sizeOf(target, types), types);
  // A signature that fills its field would lose its last letter to `strscpy()`.
  if (length !== undefined && room !== undefined && length >= room) {
    return {
      text: `This string and its terminator do not fit the ${room} bytes of ${name}. Enlarge it, or use \`memcpy()\` if it needs no terminator.`,
    };
  }

  const fits = sourceFits(copy, target) || (length ?? Infinity) < (target.presumedBytes ?? 0);
  const size = sizeofText(target);
  if (size === undefined) return { text: GENERAL_ADVICE };
  const splices = measuresItself(copy, target)
    ? rewriteCall(context.file, call, { name: 'strscpy' })
    : withSize(copy, size);
  return {
    text: `Use \`strscpy()\`, which stops at the end of ${name} and always terminates it.`,
    notice: fits ? CANNOT_OVERFLOW : undefined,
    fix: toStrscpy(copy, splices, [sizeofIsTheRoom(copy, target)]),
  };
}

function adviseIntoAllocation(copy: Copy, target: Operand): Advice {
  const { context, source } = copy;
  const room = allocatedRoom(target, context);
  if (!room)
    return { text: adviceWithoutSize(target), notice: isShortSysfsText(copy) ? CANNOT_OVERFLOW : undefined };
  const [name, size] = [quoted(target.node), code(room.text)];
  const spare = beyondLength(room.amount, source, context);
  if (spare !== undefined && spare < 1)
    return {
      text: `The ${size} bytes at ${name} leave no room for the terminator. Allocate one more, and give that size to \`strscpy()\`.`,
    };
  // A bound that is worked out from the source again would bound nothing.
  if (spare === 1 && target.kind !== 'flexible' && room.text.includes('strlen'))
    return { text: `Use \`kstrdup()\` in place of the allocation of ${name} and this copy.` };
  // A struct's padding may lend a flexible member some bytes more.
  const doubt =
    target.kind !== 'flexible' || spare === 1
      ? undefined
      : `all ${size} bytes behind the struct are for ${name}, and count its terminator`;
  return {
    text: `Use \`strscpy()\` with the ${size} bytes that were allocated for ${name}.`,
    fix: toStrscpy(copy, withSize(copy, room.text), [], doubt),
  };
}

/** The size takes an empty place after the source, so that a source over several lines keeps its own breaks. */
function withSize({ context: { file }, call, source }: Copy, size: string): Splice[] | undefined {
  const place = { start: source.end, end: source.end };
  const text = file.commentsIn(call).length > 0 ? `, ${size}` : size;
  return rewriteCall(
    file,
    { ...call, args: [...call.args, place] },
    { name: 'strscpy', args: { 2: [text] } },
  );
}

/** A literal into the page that sysfs gives to a `show()` method. */
function isShortSysfsText({ node, destination, source, types }: Copy): boolean {
  const head = node.ancestor('function_definition')?.child('declarator')?.text ?? '';
  const page = /_attribute\s*\*\s*\w+,\s*char\s*\*\s*(\w+)\)$/.exec(head)?.[1];
  return page === destination.text && literalLength(source, types) !== undefined;
}

function adviceWithoutSize({ kind, node, declaration }: Operand): string {
  const name = quoted(node);
  if (kind === 'flexible') {
    return `Use \`strscpy()\` with the room that was set aside for ${name}, which \`sizeof\` does not give.`;
  }
  if (node.type === 'binary_expression' || node.operator === '&')
    return `Use \`strscpy()\` with the room that is left at ${name}.`;
  if (kind === 'unknown')
    return `Use \`strscpy()\` with the size of the buffer at ${name}, which could not be worked out here.`;
  return declaration?.kind === 'parameter' && node.type === 'identifier'
    ? `Use \`strscpy()\`, and have the caller pass the size: ${name} is a parameter, so \`sizeof\` would measure a pointer.`
    : `Use \`strscpy()\` with the size of the buffer that ${name} points into, or \`kstrdup()\` if it is allocated for this copy.`;
}
