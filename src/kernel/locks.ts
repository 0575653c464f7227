/** What calls take and give back, by their names: locks, references, memory. */

export const TAKES =
  /(?<![bc])lock|alloc|dup|(?:^|_)(?:get|hold|grab|take|claim|acquire|request|open|create|new|start|begin|enter|enable|disable|down|pin|k?map|ioremap|register|add|del|remove|insert|inc|dec|set|save|push|pop|dequeue|reserve|init|prepare|guard|class|sem|mutex)(?:_|\d|$)/i;

export const GIVES_BACK =
  /unlock|free|release|destroy|unmap|relse|consume|(?:^|_)(?:\w?put|up|drop|close|unpin|unref|endio|end|done|complete|exit|stop|restore|enable|cleanup)(?:_|$)/i;

export const ONLY_LOOKS = new RegExp(
  `^(?:${[
    // Conversions and accessors
    '_*to_\\w+|\\w+_to_\\w+|container_of|\\w+_priv|\\w+_get_(?:drv|client|plat)data|\\w+_entry|[A-Z\\d]+_(?:I|SB)',
    // Tests
    '(?:un)?likely|_*(?:\\w+_)?(?:is|has)_\\w+|(?:\\w+_)?IS_\\w+|PTR_ERR|\\w+_(?:empty|locked|held|disabled)',
    '(?:ns_)?capable|test_bit|atomic_read|READ_ONCE|in_(?:interrupt|atomic|irq)|Page[A-Z]\\w+|S_IS\\w+',
    // Arithmetic and strings
    '(?:min|max|clamp)(?:_t)?|ARRAY_SIZE|ALIGN|BIT|DIV_ROUND_UP|typeof|offsetof|ntoh[sl]|hton[sl]',
    'strn?(?:len|r?chr|(?:case)?cmp)|memcmp|sysfs_streq|strim|strstrip|skip_spaces|kstrto\\w+|simple_strto\\w+',
    // Diagnostics
    '(?:VM_|BUILD_)?BUG(?:_ON)?|WARN\\w*|ASSERT\\w*|lockdep_assert\\w*|might_sleep|printk',
    '(?:pr|dev|netdev)_(?:emerg|alert|crit|err|warn|notice|info|debug|dbg)\\w*',
    'h?list_for_each\\w*|for_each_(?:set_bit|\\w*cpu|sg)',
  ].join('|')})$`,
);
