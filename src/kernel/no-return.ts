/** Calls after which control does not go on. */

export const NEVER_RETURNS = new Set(
  `BUG BUILD_BUG unreachable panic do_exit do_group_exit do_task_dead make_task_dead complete_and_exit
   kthread_exit kthread_complete_and_exit module_put_and_exit module_put_and_kthread_exit cpu_startup_entry
   usercopy_abort fortify_panic __builtin_unreachable __builtin_trap __builtin_abort __builtin_longjmp
   exit _exit _Exit abort longjmp siglongjmp pthread_exit`.split(/\s+/),
);

export const NEVER_RETURNS_IN_USER_SPACE = /^v?errx?$/;

/** So common in a case that searching the headers for them would be a waste. */
export const ALWAYS_RETURNS =
  /^(?:printk|(?:pr|dev|netdev)_(?:emerg|alert|crit|err|warn|notice|info|debug|dbg|cont)\w*|WARN(?:_ON)?(?:_ONCE)?|BUG_ON|mem(?:set|cpy|move)|k?v?free|(?:mutex|spin)_(?:un)?lock\w*|(?:set|clear)_bit|write[bwlq]|[mun]delay|msleep|(?:f|sn?|seq_)?printf)$/;
