import type { Rule } from '../rule.js';
import { deprecatedApi } from './deprecated-api.js';
import { deprecatedAttribute } from './deprecated-attribute.js';

export const retiredRules: readonly Rule[] = [deprecatedAttribute, deprecatedApi];
