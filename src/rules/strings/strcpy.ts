import { isResultUnused } from '../../c/expressions.js';
import { rewriteCall } from '../../c/rewrite-call.js';
import { deprecatedLink } from '../links.js';
import type { Rule } from '../rule.js';
import { sizeOf, valueOf } from './amounts.js';
import { checkCopies, doubtOnIgnoredResult, fixUnless, type Advice, type Copy } from './copy-calls.js';
import { literalLength } from './literals.js';
import { isNonstring, operandOf, quoted, type Operand } from './operands.js';
import { doubtOnRoom, isKernelArray, measuresItself, sizeofText } from './room.js';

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
      '- None: the destination is a pointer, a parameter, a `[]`, `[0]` or `[1]` array, or of unknown type; the result is used; either side is `__nonstring`; or a literal does not fit.',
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
  if (!isResultUnused(copy.node)) {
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
  const overflow = describeOverflow(copy, target);
  if (overflow) return { text: overflow };

  const size = sizeofText(target);
  if (size === undefined) return { text: GENERAL_ADVICE };
  const change = measuresItself(copy, target) ? {} : { args: { 1: [context.file.oneLine(source), size] } };
  const doubts = [
    isPresumed ? `${name} is an array in your kernel, whose headers are not in this repository` : undefined,
    doubtOnRoom(target, types),
    doubtOnIgnoredResult(copy),
  ];
  return {
    text: `Use \`strscpy()\`, which stops at the end of ${name} and always terminates it.`,
    fix: fixUnless(doubts, rewriteCall(context.file, call, { name: 'strscpy', ...change })),
  };
}

function adviceWithoutSize({ kind, node, declaration }: Operand): string {
  const name = quoted(node);
  if (kind === 'flexible') {
    return `Use \`strscpy()\` with the room that was set aside for ${name}, which \`sizeof\` does not give.`;
  }
  if (kind === 'unknown')
    return `Use \`strscpy()\` with the size of the buffer at ${name}, which could not be worked out here.`;
  return declaration?.kind === 'parameter' && node.type === 'identifier'
    ? `Use \`strscpy()\`, and have the caller pass the size: ${name} is a parameter, so \`sizeof\` would measure a pointer.`
    : `Use \`strscpy()\` with the size of the buffer that ${name} points into, or \`kstrdup()\` if it is allocated for this copy.`;
}

/** A signature that fills its field would lose its last letter to `strscpy()`. */
function describeOverflow({ source, types }: Copy, target: Operand): string | undefined {
  const length = literalLength(source, types);
  const size = length === undefined ? undefined : valueOf(sizeOf(target, types), types);
  if (length === undefined || size === undefined || length < size) return undefined;
  return `Here ${length + 1} bytes go into the ${size} of ${quoted(target.node)}. Enlarge it, or use \`memcpy()\` if it needs no terminator.`;
}
