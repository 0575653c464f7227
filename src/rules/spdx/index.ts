import type { Rule } from '../rule.js';

export const spdxRules: readonly Rule[] = [];
