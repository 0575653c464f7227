export const NO_RULE_READS = 'no rule reads this kind of file';
