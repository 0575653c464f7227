import { formatPointer } from '../../src/rules/format-pointer/format-pointer.js';
import { casesIn } from './common/string-cases.js';
import { testRule } from './rule-tester.js';

const { review, unfixed, quiet } = casesIn(
  'typedef void (*step_t)(void);\nstruct job { step_t func; void *callback; };\nstatic void idle(void) {}\n',
  'void show(struct job *j, void *p)',
  '%',
);

testRule(formatPointer, {
  valid: [
    quiet('extensions', ['pr_info("%pS %pM %pK %pI4 %pad %*ph\\n", a, b, c, d, e, n, f);']),
    quiet('an escaped per cent sign', ['pr_info("%d%%p %%%%p\\n", n);']),
    quiet('an extension in the next literal', ['pr_info("%p"', '\t"S\\n", p);']),
    quiet('an extension in a macro', ['#define KIND "M"', 'pr_info("%p" KIND "\\n", p);']),
    quiet('a string that is no format', [
      'seq_puts(m, "%p");',
      'strncmp(s, "%p", 2);',
      'sscanf(s, "%p", &p);',
      'pr_info("%s", "%p");',
    ]),
    quiet('a table and a comment', ['const char *a[] = { "%p", "%d" };', '/* pr_info("%p", p); */']),
    quiet('inline assembly', ['asm volatile("lea %p[a]" : : [a] "i"(p), "r"(j));']),
    quiet('user space', ['printf("%p\\n", p);'], { path: 'tools/demo/main.c' }),
    {
      name: 'a change to the arguments alone',
      base: 'void f(void)\n{\n\tpr_info("%p",\n\t\ta);\n}\n',
      code: 'void f(void)\n{\n\tpr_info("%p",\n\t\tb);\n}\n',
    },
  ],
  invalid: [
    unfixed('data', ['dev_dbg(dev, "%d at %p\\n", n, p);'], { message: 'hash of `p`' }),
    ...[
      ['pr_debug("%p", p);'],
      ['printk(KERN_DEBUG "%p", p);'],
      ['card_log(LOG_DEBUG, "%p", p);'],
      ['CARD_TRACE("%p", p);'],
      ['#ifdef CARD_DEBUG', 'pr_info("%p", p);', '#endif'],
      ['if (debug > 1)', '\tpr_info("%p", p);'],
    ].map((lines) =>
      unfixed(`debug output: ${lines.join(' ')}`, lines, { severity: 'notice', message: 'debug output' }),
    ),
    ...[
      ['#ifndef CARD_DEBUG', 'pr_info("%p", p);', '#endif'],
      ['#if defined(DEBUG) || defined(FAST)', 'pr_info("%p", p);', '#endif'],
      ['if (!debug)', '\tpr_info("%p", p);'],
      ['DBG_ERR("%p", p);'],
      ['show_backtrace("%p", p);'],
    ].map((lines) => unfixed(`other output: ${lines.join(' ')}`, lines, { severity: 'warning' })),
    ...Object.entries({
      '#define say(...) inner_log(__VA_ARGS__)\n#define inner_log pr_debug': 'notice',
      '#ifdef DEBUG\n#define say pr_info\n#else\n#define say(...) do {} while (0)\n#endif': 'notice',
      '#define say(...) do { if (card_debug) pr_info(__VA_ARGS__); } while (0)': 'notice',
      '#ifdef DEBUG\n#define say pr_debug\n#else\n#define say pr_info\n#endif': 'warning',
      '#define say(...) card_dbg(__VA_ARGS__)\n#define card_dbg pr_err': 'warning',
    }).map(([head, severity]) =>
      unfixed(`through ${head}`, ['say("%p", p);'], {
        head: `${head}\n`,
        severity,
        config: { rules: { 'format-pointer': 'warning' } },
      }),
    ),
    unfixed('several on a line', ['pr_info("%p %-16p", j, p);'], { message: '`j` and `p`' }),
    unfixed('after an escaped per cent sign', ['pr_info("%%%p", p);']),
    unfixed('a conversion split between literals', ['pr_info("%" "p\\n", p);']),
    unfixed('before a macro that is no extension', ['pr_info("%p" EOL, p);'], {
      head: '#define EOL "\\n"\n',
    }),
    unfixed("a driver's macro with doubled parentheses", ['TRACE(("at %p", p));']),
    unfixed('%px', ['pr_info("%px\\n", p);'], { severity: 'notice' }),
    unfixed('data that is named like code', ['pr_info("%p", j->callback);']),
    unfixed('arguments that a macro may have shifted', ['pr_info(PREFIX "%p", idle, p);'], {
      message: 'the pointer',
    }),
    ...['sprintf(p, "%p", idle);', 'snprintf(p, 20, "%p", idle);', 'label(p, "%p", idle);'].map((call) =>
      unfixed(`a name that may not fit: ${call}`, [call], { message: 'no room' }),
    ),
    review("a function, through a driver's macro", ['-say("%p", idle);', '+say("%pS", idle);'], {
      head: '#define say(...) pr_info(__VA_ARGS__)\n',
    }),
    review('a function', [
      '-printk(KERN_INFO "%*d %p\\n", 4, n, &idle);',
      '+printk(KERN_INFO "%*d %pS\\n", 4, n, &idle);',
    ]),
    review('a member that points to one', [
      '-pr_info("at 0x%p\\n", (void *)j->func);',
      '+pr_info("at %pS\\n", (void *)j->func);',
    ]),
    review('a return address', [
      '-pr_info("%p", __builtin_return_address(0));',
      '+pr_info("%pS", __builtin_return_address(0));',
    ]),
    {
      name: 'code and data, on a later line of the format',
      code: 'void f(void *p)\n{\n\tpr_info("%d "\n\t\t"%p %p", 1, p, f);\n}\n',
      output: 'void f(void *p)\n{\n\tpr_info("%d "\n\t\t"%p %pS", 1, p, f);\n}\n',
      findings: [
        { line: 4, fix: null },
        { line: 4, fix: 'review' },
      ],
    },
    {
      name: 'macros',
      code: '#define SHOW(p) \\\n\tpr_info("%p", p)\n#define JOB_FMT "job %p"\nint n;\n',
      findings: [
        { line: 2, fix: null },
        { line: 3, fix: null },
      ],
    },
  ],
});
