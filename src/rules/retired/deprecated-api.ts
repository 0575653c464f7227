import { deprecatedLink } from '../links.js';
import type { Rule } from '../rule.js';
import { checkMappings } from './kmap.js';
import { checkRcuFlavours, checkRepositoryNames } from './renamed-calls.js';
import { checkUninitializedVar } from './uninitialized-var.js';

export const deprecatedApi: Rule = {
  id: 'deprecated-api',
  severity: 'warning',
  summary: "A call that the kernel, or the repository's own list, has retired",
  link: deprecatedLink(),
  // A repository's own list holds for its tools too.
  kernelOnly: false,
  page: {
    why: [
      'These calls have a successor, and each new one is more work for whoever removes them.',
      '',
      '| Retired | Use | Because |',
      '|---|---|---|',
      '| `kmap()` | `kmap_local_page()` | It takes a global lock and may sleep until a slot is free. |',
      '| `kmap_atomic()` | `kmap_local_page()` | It disables page faults and preemption, which few callers need. |',
      '| `call_rcu_bh()`, `synchronize_sched()` and the other `_bh` and `_sched` update calls | the plain RCU call | Linux 4.20 merged the flavours, and 5.1 removed these names. |',
      '| `uninitialized_var(x)` | `x` | It hid real bugs, and Linux 5.9 removed it. |',
    ].join('\n'),
    fixes: [
      '- `safe`: an RCU call, from Linux 4.20; `uninitialized_var()`, from 5.9.',
      "- `review`: a mapping that is kept in a local pointer and released in the same function, changed together with its `kunmap()` or `kunmap_atomic()`; `uninitialized_var()` on an older target; an entry of the repository's list that has `use`.",
      '- None otherwise. Where the target lacks the successor, the finding is a notice.',
    ].join('\n'),
    example: {
      before: 'void retire(struct entry *entry)\n{\n\tsynchronize_sched();\n\tkfree(entry);\n}\n',
      after: 'void retire(struct entry *entry)\n{\n\tsynchronize_rcu();\n\tkfree(entry);\n}\n',
    },
    notes: [
      'A repository adds its own calls in `.github/allocfix.yml`. `name` is an exact name, never a pattern, and `use` must take the same arguments. An entry for a name in the table above takes its place.',
      '',
      '```yaml',
      'deprecated:',
      '  - { name: widget_reset, use: widget_restart, why: "It races with the interrupt handler." }',
      '```',
      '',
      'Unmapping calls are not reported by themselves, since they have to match their mapping. Nor is a call within the definition of its successor.',
    ].join('\n'),
  },
  check(context) {
    const own = checkRepositoryNames(context);
    if (!context.isKernelCode) return own;
    const taken = new Set(own.map(({ start }) => start));
    const builtIn = [checkMappings, checkRcuFlavours, checkUninitializedVar].flatMap((check) =>
      check(context),
    );
    return [...own, ...builtIn.filter(({ start }) => !taken.has(start))];
  },
};
