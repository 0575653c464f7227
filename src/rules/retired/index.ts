import type { Rule } from '../rule.js';

export const retiredRules: readonly Rule[] = [];
