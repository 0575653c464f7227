/** Each RCU flavour call, and the plain one that took its place. */
export const RCU_FLAVOURS: ReadonlyMap<string, string> = new Map([
  ['call_rcu_bh', 'call_rcu'],
  ['call_rcu_sched', 'call_rcu'],
  ['rcu_barrier_bh', 'rcu_barrier'],
  ['rcu_barrier_sched', 'rcu_barrier'],
  ['synchronize_rcu_bh', 'synchronize_rcu'],
  ['synchronize_sched', 'synchronize_rcu'],
  ['synchronize_rcu_bh_expedited', 'synchronize_rcu_expedited'],
  ['synchronize_sched_expedited', 'synchronize_rcu_expedited'],
  ['get_state_synchronize_sched', 'get_state_synchronize_rcu'],
  ['cond_synchronize_sched', 'cond_synchronize_rcu'],
]);

export const STRTO_SUCCESSORS: ReadonlyMap<string, string> = new Map([
  ['simple_strtol', 'kstrtol'],
  ['simple_strtoll', 'kstrtoll'],
  ['simple_strtoul', 'kstrtoul'],
  ['simple_strtoull', 'kstrtoull'],
]);

/** By spelling, because the pointer's type must match everywhere: `size_t` and its like vary, so have none. */
export const KSTRTO_FOR_TYPE: readonly (readonly [RegExp, string])[] = [
  [/^(?:unsigned long(?: int)?|ulong|u_long)$/, 'kstrtoul'],
  [/^long(?: int)?$/, 'kstrtol'],
  [/^unsigned long long(?: int)?$/, 'kstrtoull'],
  [/^(?:long long(?: int)?|loff_t)$/, 'kstrtoll'],
  [/^(?:unsigned(?: int)?|uint|u_int)$/, 'kstrtouint'],
  [/^int$/, 'kstrtoint'],
  [/^(?:(?:__)?u64|uint64_t)$/, 'kstrtou64'],
  [/^(?:(?:__)?s64|int64_t)$/, 'kstrtos64'],
  [/^(?:(?:__)?u32|uint32_t)$/, 'kstrtou32'],
  [/^(?:(?:__)?s32|int32_t)$/, 'kstrtos32'],
  [/^(?:(?:__)?u16|uint16_t|unsigned short(?: int)?|ushort)$/, 'kstrtou16'],
  [/^(?:(?:__)?s16|int16_t|short(?: int)?)$/, 'kstrtos16'],
  [/^(?:(?:__)?u8|uint8_t|unsigned char)$/, 'kstrtou8'],
  [/^(?:(?:__)?s8|int8_t|signed char)$/, 'kstrtos8'],
];
