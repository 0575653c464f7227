import type { Rule } from '../rule.js';

export const arrayRules: readonly Rule[] = [];
