import { deprecatedApi } from '../../src/rules/deprecated-api/deprecated-api.js';
import { casesIn } from './common/string-cases.js';
import { testRule } from './rule-tester.js';

const SIGNATURE = 'void *work(struct page *page, struct job *job)';
const kernel = '5.15';

const maps = casesIn('', SIGNATURE, 'kmap');
const MAPPED = ['-char *v = kmap(page);', '+char *v = kmap_local_page(page);'];
const RELEASED = ['-kunmap(page);', '+kunmap_local(v);'];

testRule(deprecatedApi, {
  valid: [
    maps.quiet('a release, which must match its mapping', ['kunmap(page);'], { kernel }),
    maps.quiet('user space', ['kmap(page);'], { kernel, path: 'tools/demo/main.c' }),
  ],
  invalid: [
    {
      name: 'a shim for the successor',
      code: '#define kmap_local_page(page) kmap_atomic(page)\n',
      findings: [{ line: 1, severity: 'notice', fix: null }],
    },
    maps.review(
      'kmap() with each release',
      [...MAPPED, 'if (*v) {', ...RELEASED, 'return NULL;', '}', ...RELEASED],
      { kernel, caveat: 'only by this task' },
    ),
    maps.review(
      'kmap_atomic()',
      [
        '-char *v = kmap_atomic(page);',
        '-kunmap_atomic(v);',
        '+char *v = kmap_local_page(page);',
        '+kunmap_local(v);',
      ],
      { kernel, caveat: 'preemption' },
    ),
    maps.unfixed('a mapping that is kept for later', ['job->data = kmap(page);'], {
      kernel,
      severity: 'notice',
    }),
    maps.unfixed('a target without the successor', ['char *v = kmap(page);', 'kunmap(page);'], {
      severity: 'notice',
    }),
    ...Object.entries({
      'no release in sight': ['char *v = kmap(page);'],
      'a release in another loop': [
        'char *v;',
        'while (more()) {',
        'v = kmap(page);',
        '}',
        'while (more())',
        '\tkunmap(page);',
      ],
      'a mapping that may not happen': ['char *v;', 'if (page)', '\tv = kmap(page);', 'kunmap(page);'],
      'a page that changes': ['char *v = kmap(page);', 'page++;', 'kunmap(page);'],
      'a way out that keeps it mapped': [
        'char *v = kmap(page);',
        'if (!lend(v))',
        '\treturn NULL;',
        'kunmap(page);',
      ],
      'code that may need to be atomic': [
        'char *v = kmap_atomic(page);',
        'this_cpu_inc(hits);',
        'kunmap_atomic(v);',
      ],
      'an address that is kept': ['char *v = kmap(page);', 'job->data = v;', 'kunmap(page);'],
      'an address that is returned': ['char *v = kmap(page);', 'if (*v)', '\treturn v;', 'kunmap(page);'],
      'a pointer that moves': ['char *v = kmap(page);', 'v += 8;', 'kunmap(page);'],
      'a pointer out of scope at the release': ['{', 'char *v = kmap(page);', '}', 'kunmap(page);'],
      'a release of another page': ['char *v = kmap(page);', 'kunmap(job->page);'],
      'a release through an alias': [
        'char *w, *v = kmap_atomic(page);',
        'w = v;',
        'if (*v)',
        '\tkunmap_atomic(v);',
        'else',
        '\tkunmap_atomic(w);',
      ],
    }).map(([name, lines]) => maps.unfixed(name, lines, { kernel, severity: 'warning' })),
    {
      name: 'two mappings, whose order of release would start to matter',
      kernel,
      code: 'void f(void)\n{\n\tchar *v = kmap(a);\n\tchar *w = kmap(b);\n\tkunmap(a);\n\tkunmap(b);\n}\n',
      findings: [3, 4].map((line) => ({ line, fix: null })),
    },
  ],
});

const rcu = casesIn('', SIGNATURE, '_');
testRule(deprecatedApi, {
  valid: [rcu.quiet('the readers, which stay', ['rcu_read_lock_bh();', 'rcu_read_lock_sched();'])],
  invalid: [
    rcu.safe('an RCU flavour', [
      '-call_rcu_sched(&job->head,',
      '-\t       release);',
      '+call_rcu(&job->head,',
      '+\t release);',
    ]),
    rcu.unfixed('an RCU flavour that still differs', ['synchronize_sched();'], {
      kernel: '4.19',
      severity: 'notice',
    }),
    rcu.safe('uninitialized_var()', ['-int a, uninitialized_var(b);', '+int a, b;']),
    rcu.review('uninitialized_var() where it still exists', ['-int uninitialized_var(b);', '+int b;'], {
      kernel: '5.4',
      caveat: '`b` is set',
    }),
  ],
});

const own = casesIn('', SIGNATURE, 'old');
const listing = (...deprecated: { name: string; use?: string; why?: string }[]) => ({
  config: { deprecated },
});
const RENAMED = ['-old(job);', '+fresh(job);'];

testRule(deprecatedApi, {
  valid: [
    own.quiet(
      'a name is no pattern',
      ['old(job);'],
      listing({ name: 'o.d' }, { name: 'ol' }, { name: '(' }, { name: '.*' }),
    ),
    {
      name: 'the successor, built on the old call',
      code: 'int fresh(int a)\n{\n\treturn old(a);\n}\n',
      ...listing({ name: 'old', use: 'fresh' }),
    },
    { name: 'the declaration of the old call', code: 'int old(int a);\n', ...listing({ name: 'old' }) },
  ],
  invalid: [
    own.review('a listed call', RENAMED, {
      ...listing({ name: 'old', use: 'fresh', why: 'It costs $&\n1' }),
      message: 'retired `old()`: It costs $& 1. Use `fresh()`.',
    }),
    own.review('in user space too', RENAMED, {
      ...listing({ name: 'old', use: 'fresh' }),
      path: 'tools/demo/main.c',
    }),
    own.review(
      'a successor that is retired in turn',
      RENAMED,
      listing({ name: 'old', use: 'mid' }, { name: 'mid', use: 'fresh' }),
    ),
    own.unfixed(
      'successors in a circle',
      ['old(job);'],
      listing({ name: 'old', use: 'mid' }, { name: 'mid', use: 'old' }),
    ),
    own.review(
      'under a condition that only resembles the successor',
      ['#ifdef CONFIG_FRESH', ...RENAMED, '#endif'],
      listing({ name: 'old', use: 'fresh' }),
    ),
    own.unfixed('no successor', ['old(job);'], { ...listing({ name: 'old' }), message: 'Do not add' }),
    maps.unfixed('an entry for a built-in name', ['kmap(page);'], {
      ...listing({ name: 'kmap' }),
      message: 'This repository',
    }),
  ],
});
