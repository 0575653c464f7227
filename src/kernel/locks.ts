/** What calls take and give back: locks, references, memory. */

/** These two go by names, so they may only ever speak against a fix. */
export const TAKES =
  /(?<![bc])lock|alloc|dup|(?:^|_)(?:get|hold|grab|take|claim|acquire|request|open|create|new|start|begin|enter|disable|down|pin|k?map|ioremap|inc|set|save|init|prepare|xchg)(?:_|\d|$)/i;

export const GIVES_BACK =
  /unlock|free|release|destroy|unmap|relse|consume|(?:^|_)(?:\w?put|up|drop|close|unpin|unref|endio|end|done|complete|exit|stop|restore|enable|cleanup|dec|clear_bit)(?:_|$)/i;

/** The kernel's calls that are known to change nothing that would have to be undone. */
export const ONLY_LOOKS = new RegExp(
  `^(?:${[
    // Conversions and accessors
    'container_of|[lb]e\\d+_to_cpu|cpu_to_[lb]e\\d+|interface_to_usbdev|netdev_priv|iio_priv|shost_priv|dev_name',
    '(?:dev|platform|pci|spi|hid|input|i2c|usb)_get_(?:drv|client|plat|intf)data|h?list_(?:first_|last_)?entry|file_inode|d_inode',
    // Tests
    '(?:un)?likely|IS_(?:ERR(?:_OR_NULL)?|ENABLED|ALIGNED)|PTR_ERR|ERR_(?:PTR|CAST)|h?list_empty|is_power_of_2|irqs_disabled',
    '(?:mutex|spin|rwsem)_is_locked|(?:ns_)?capable|test_bit|atomic_read|READ_ONCE|in_(?:interrupt|atomic|irq)|Page[A-Z]\\w+|S_IS\\w+',
    // Arithmetic and strings
    '(?:min|max|clamp)(?:_t)?|ARRAY_SIZE|ALIGN|BIT|DIV_ROUND_UP|typeof|offsetof|ntoh[sl]|hton[sl]',
    'strn?(?:len|r?chr|(?:case)?cmp)|memcmp|sysfs_streq|strim|strstrip|skip_spaces|kstrto\\w+|simple_strto\\w+',
    // Diagnostics
    '(?:VM_|BUILD_)?BUG(?:_ON)?|WARN(?:_ON)?(?:_ONCE)?|lockdep_assert\\w*|might_sleep|printk',
    '(?:pr|dev|netdev)_(?:emerg|alert|crit|err|warn|notice|info|debug|dbg)\\w*',
    'h?list_for_each\\w*|for_each_(?:set_bit|\\w*cpu|sg)',
  ].join('|')})$`,
);
