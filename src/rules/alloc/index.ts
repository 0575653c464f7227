import type { Rule } from '../rule.js';

export const allocRules: readonly Rule[] = [];
