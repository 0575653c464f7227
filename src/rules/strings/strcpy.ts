import { rewriteCall } from '../../c/rewrite-call.js';
import type { Splice } from '../../c/text.js';
import { deprecatedLink } from '../links.js';
import type { Rule } from '../rule.js';
import { sizeOf, valueOf } from './amounts.js';
import { checkCopies, doubtOnIgnoredResult, fixUnless, type Advice, type Copy } from './copy-calls.js';
import { literalLength } from './literals.js';
import { isNonstring, operandOf, quoted, type Operand } from './operands.js';
import { extraRoom, isKernelArray, measuresItself, sizeofText } from './room.js';

const GENERAL_ADVICE = 'Use `strscpy()` with the size of the destination.';

export const strcpy: Rule = {
  id: 'strcpy',
  severity: 'warning',
  summary: 'A call of strcpy(), which has no bound',
  link: deprecatedLink('strcpy'),
  kernelOnly: true,
  page: {
    why: '`strcpy()` copies until the source ends, however small the destination is. `strscpy()` takes the size of the destination, stops there, and always terminates it.',
    fixes: [
      '- `safe`: the destination is shown to be an array and the result is unused. From Linux 6.9 the size is left out, as `strscpy()` measures an array itself.',
      '- `review`: the array ends its struct and may have been allocated longer; or it is a well-known member, such as the `name` of a `struct net_device`, whose header the repository does not hold; or the target is older than 4.16, where the result of `strscpy()` may not be ignored.',
      '- None: the destination is a pointer, a parameter, a `[]`, `[0]` or `[1]` array, a trailing array that is likely to go on beyond its struct, or of unknown type; the result is used; either side is `__nonstring`; or a literal does not fit.',
    ].join('\n'),
    example: {
      before:
        'struct port {\n\tchar name[16];\n\tint id;\n};\n\nvoid port_rename(struct port *port, const char *name)\n{\n\tstrcpy(port->name, name);\n}\n',
      after:
        'struct port {\n\tchar name[16];\n\tint id;\n};\n\nvoid port_rename(struct port *port, const char *name)\n{\n\tstrscpy(port->name, name, sizeof(port->name));\n}\n',
    },
    notes:
      "Code that is linked without the kernel's string library (boot stubs, the vDSO, exported headers) is not reported. A call that stands in for `strscpy()` on older kernels, or that reaches the file's own `strcpy()`, is a notice. The same holds for `strncpy` and `strlcpy`.",
  },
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
  if (copy.usesResult) {
    return {
      text: `${GENERAL_ADVICE} It returns a length, not the destination, so the use of the result must change too.`,
    };
  }
  const target = operandOf(copy.destination, types);
  const name = quoted(target.node);
  const isPresumed = isKernelArray(target, types);
  if (target.kind !== 'array' && !isPresumed) return { text: adviceWithoutSize(target) };
  if (target.isNonstring) {
    return {
      text: `${name} is \`__nonstring\`, which \`strscpy()\` refuses. Use \`strtomem_pad()\` if it needs no terminator.`,
    };
  }
  if (isNonstring(source, types)) {
    return {
      text: `${quoted(source)} is \`__nonstring\`, so it may have no end. Use \`memtostr()\`, or \`memcpy()\` and a terminator.`,
    };
  }
  const length = literalLength(source, types);
  const room = length === undefined ? undefined : valueOf(sizeOf(target, types), types);
  const fits = length === undefined || room === undefined ? undefined : length < room;
  const extra = fits ? undefined : extraRoom(target, types);
  if (extra === 'likely') return { text: adviceWithoutSize({ ...target, kind: 'flexible' }) };
  // A signature that fills its field would lose its last letter to `strscpy()`.
  if (fits === false) {
    return {
      text: `This string and its terminator do not fit the ${room} bytes of ${name}. Enlarge it, or use \`memcpy()\` if it needs no terminator.`,
    };
  }

  const size = sizeofText(target);
  if (size === undefined) return { text: GENERAL_ADVICE };
  const splices = measuresItself(copy, target)
    ? rewriteCall(context.file, call, { name: 'strscpy' })
    : withSize(copy, size);
  const doubts = [
    isPresumed ? `${name} is an array in your kernel, as its declaration was not found` : undefined,
    extra && `${name}, which ends its struct, is not allocated with more room than it declares`,
    doubtOnIgnoredResult(copy),
  ];
  return {
    text: `Use \`strscpy()\`, which stops at the end of ${name} and always terminates it.`,
    fix: fixUnless(doubts, splices),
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

function adviceWithoutSize({ kind, node, declaration }: Operand): string {
  const name = quoted(node);
  if (kind === 'flexible') {
    return `Use \`strscpy()\` with the room that was set aside for ${name}, which \`sizeof\` does not give.`;
  }
  if (kind === 'unknown' && node.type !== 'binary_expression')
    return `Use \`strscpy()\` with the size of the buffer at ${name}, which could not be worked out here.`;
  return declaration?.kind === 'parameter' && node.type === 'identifier'
    ? `Use \`strscpy()\`, and have the caller pass the size: ${name} is a parameter, so \`sizeof\` would measure a pointer.`
    : `Use \`strscpy()\` with the size of the buffer that ${name} points into, or \`kstrdup()\` if it is allocated for this copy.`;
}
