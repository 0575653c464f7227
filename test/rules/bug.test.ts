import { bug } from '../../src/rules/bug/bug.js';
import { testRule, type InvalidCase } from './rule-tester.js';

const FAILS = 'if (n > 8)\n\treturn -ERANGE;\nreturn 0;';

/** The body starts on line 3. */
function inFunction(body: string, tail = FAILS, type = 'int ') {
  const lines = `${body}\n${tail}`.split('\n').map((line) => (/^(#|$)/.test(line) ? line : `\t${line}`));
  return `static ${type}f(struct pump *p, int n)\n{\n${lines.join('\n')}\n}\n`;
}

const lineOfBug = (code: string) => code.slice(0, code.indexOf('BUG')).split('\n').length;

function fixed(name: string, before: string, after: string, tail?: string, type?: string): InvalidCase {
  const code = inFunction(before, tail, type);
  return {
    name,
    code,
    findings: [{ line: lineOfBug(code), fix: 'review' }],
    output: inFunction(after, tail, type),
  };
}

function unfixed(name: string, body: string, tail?: string, type?: string): InvalidCase {
  const code = inFunction(body, tail, type);
  return { name, code, findings: [{ line: lineOfBug(code), fix: null }] };
}

const guard = (returned: string) => `if (WARN_ON_ONCE(!p))\n\treturn ${returned};`;
const GUARD = guard('-EINVAL');

testRule(bug, {
  valid: [
    {
      name: 'its relatives',
      code: inFunction('BUILD_BUG_ON(N > 1);\nVM_BUG_ON(n);\nBUILD_BUG();\nops->BUG();'),
    },
    { name: 'comments and strings', code: inFunction('/* BUG(); */\npr_err("BUG_ON(x)");') },
    {
      name: 'the definitions',
      code: '#define BUG() trap()\n#define BUG_ON(c) do { if (c) BUG(); } while (0)\n',
    },
    { name: 'user space', code: inFunction('BUG_ON(!p);'), path: 'tools/demo/demo.c' },
    { name: 'an untouched call', code: inFunction('BUG_ON(!p);\nn++;'), base: inFunction('BUG_ON(!p);') },
  ],
  invalid: [
    {
      ...fixed('a check of an argument', 'BUG_ON(!p);', GUARD),
      findings: [{ line: 3, column: 2, severity: 'warning', caveat: '`return -EINVAL;`', fix: 'review' }],
    },
    fixed(
      'a trailing comment',
      'BUG_ON(!p); /* why */',
      'if (WARN_ON_ONCE(!p)) /* why */\n\treturn -EINVAL;',
    ),
    fixed(
      'a condition of two lines',
      'BUG_ON(!p ||\n       n < 0);',
      'if (WARN_ON_ONCE(!p ||\n\t\t n < 0))\n\treturn -EINVAL;',
    ),
    fixed('after accessors', 'struct a *a = to_a(p);\n\nBUG_ON(!p);', `struct a *a = to_a(p);\n\n${GUARD}`),
    fixed('before a lock', 'BUG_ON(!p);', GUARD, `mutex_lock(&p->lock);\nmutex_unlock(&p->lock);\n${FAILS}`),
    fixed(
      'after a branch that returns',
      'if (n) {\n\tp->n = n;\n\treturn 0;\n}\nBUG_ON(!p);',
      `if (n) {\n\tp->n = n;\n\treturn 0;\n}\n${GUARD}`,
    ),
    fixed(
      'an error pointer',
      'BUG_ON(!p);',
      guard('ERR_PTR(-EINVAL)'),
      'return n ? p : ERR_PTR(-EIO);',
      'void *',
    ),
    fixed('a null pointer', 'BUG_ON(!p);', guard('NULL'), 'if (n)\n\treturn NULL;\nreturn p;', 'void *'),
    fixed(
      'a failed allocation',
      'p = kzalloc(n, GFP_KERNEL);\nBUG_ON(!p);',
      `p = kzalloc(n, GFP_KERNEL);\n${guard('-ENOMEM')}`,
    ),
    fixed(
      'a failed call',
      'p = pump_get(n);\nBUG_ON(IS_ERR(p));',
      'p = pump_get(n);\nif (WARN_ON_ONCE(IS_ERR(p)))\n\treturn PTR_ERR(p);',
    ),
    fixed('BUG() under an if', 'if (!p)\n\tBUG();', GUARD),
    fixed(
      'BUG() as a default case',
      'switch (n) {\ncase 1:\n\tstart(p);\n\tbreak;\ndefault:\n\tBUG();\n\tbreak;\n}',
      'switch (n) {\ncase 1:\n\tstart(p);\n\tbreak;\ndefault:\n\tWARN_ON_ONCE(1);\n\treturn -EINVAL;\n}',
    ),
    fixed(
      'BUG() that ends a block',
      'if (!p) {\n\tBUG();\n}',
      'if (!p) {\n\tWARN_ON_ONCE(1);\n\treturn -EINVAL;\n}',
    ),
    fixed('BUG() before an error return', 'BUG();\nreturn -EIO;', 'WARN_ON_ONCE(1);\nreturn -EIO;', ''),

    unfixed('a lock is held', 'spin_lock(&p->lock);\nBUG_ON(n);\nspin_unlock(&p->lock);'),
    unfixed('a lock is held in one configuration', '#ifdef A\nrcu_read_lock();\n#endif\nBUG_ON(n);'),
    unfixed('memory is held', 'char *s = kmalloc(n, GFP_KERNEL);\n\nBUG_ON(n);'),
    unfixed('a reference is held', 'struct a *a = a_lookup(n);\n\nBUG_ON(n);\na_put(a);'),
    unfixed('an iterator holds a reference', 'for_each_child_of_node(p->node, child) {\n\tBUG_ON(n);\n}'),
    unfixed('an earlier round of the loop holds something', 'while (n) {\n\tBUG_ON(!p);\n\tpump_get(p);\n}'),
    unfixed('a goto comes back with something', 'again:\nBUG_ON(!p);\npump_get(p);\nif (n)\n\tgoto again;'),
    unfixed('a flag was taken in a condition', 'if (atomic_xchg(&p->busy, 1))\n\treturn -EBUSY;\nBUG_ON(n);'),
    unfixed('a call that only sounds like a test', 'if (!pump_is_ours(p))\n\treturn -EBUSY;\nBUG_ON(n);'),
    unfixed('a call through a member', 'if (p->ops->min(p))\n\treturn -EBUSY;\nBUG_ON(n);'),
    unfixed('a macro as a statement', 'ENTER;\nBUG_ON(n);'),
    unfixed('an element was changed', 'p[0].busy = 1;\nBUG_ON(n);'),
    unfixed('a global was changed in a condition', 'if (users++)\n\treturn -EBUSY;\nBUG_ON(n);'),
    unfixed('the caller waits for a completion', 'BUG_ON(n);\ncomplete(&p->done);'),
    unfixed(
      'every failure goes through a label',
      'BUG_ON(n);\nif (!p)\n\tgoto out;\nreturn 0;\nout:\nanswer(p);',
      'return -EIO;',
    ),
    ...Object.entries({ 'return p->speed;': 'review', 'return p->users++;': null }).map(([body, fix]) => {
      const text = (check) =>
        `static int speed_of(struct pump *p) { ${body} }\n${inFunction(`n = speed_of(p);\n${check}`)}`;
      return {
        name: `after a function that does ${body}`,
        code: text('BUG_ON(!p);'),
        output: fix ? text(GUARD) : undefined,
        findings: [{ line: 5, fix }],
      };
    }),
    unfixed('a member was changed', 'p->busy = true;\nBUG_ON(n);'),
    unfixed('a global was changed', 'users++;\nBUG_ON(n);'),
    unfixed('the condition takes a lock', 'BUG_ON(!mutex_trylock(&p->lock));'),
    unfixed("the caller's lock is to be released", 'BUG_ON(n);\nspin_unlock(&p->lock);'),
    unfixed("the caller's object is to be freed", 'BUG_ON(n);\nkfree(p);'),
    unfixed('a void function', 'BUG_ON(!p);', 'stop(p);', 'void '),
    unfixed('an unsigned result', 'BUG_ON(!p);', 'return 0;', 'unsigned int '),
    unfixed('a truth value', 'BUG_ON(!p);', 'if (n)\n\treturn 1;\nreturn 0;'),
    unfixed('a pointer that is never null', 'BUG_ON(!p);', 'return p;', 'void *'),
    unfixed('a null that is never reached', 'if (n)\n\treturn p;\nBUG();', 'return NULL;', 'void *'),
    unfixed('an else that would dangle', 'if (n)\n\tBUG_ON(!p);\nelse\n\tn = 1;'),
    unfixed('BUG() before other code', 'BUG();\nn = 1;'),
    {
      name: 'a debug build',
      code: '#ifdef DEBUG\n#define CHECK(p) BUG_ON(!(p))\n#endif\n',
      findings: [{ line: 2, severity: 'notice', fix: null }],
    },
    { name: 'a macro', code: '#define CHECK(p) BUG_ON(!(p))\n', findings: [{ line: 1, fix: null }] },
    {
      name: 'a constant condition',
      code: inFunction('BUG_ON(sizeof(*p) > PAGE_SIZE);'),
      findings: [{ line: 3, message: '`BUILD_BUG_ON()`', fix: null }],
    },
  ],
});
