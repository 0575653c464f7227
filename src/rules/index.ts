import { allocRules } from './alloc/index.js';
import { arrayRules } from './arrays/index.js';
import { flowRules } from './flow/index.js';
import { retiredRules } from './retired/index.js';
import type { Rule } from './rule.js';
import { spdxRules } from './spdx/index.js';
import { stringRules } from './strings/index.js';

export const rules: readonly Rule[] = [
  ...allocRules,
  ...stringRules,
  ...flowRules,
  ...arrayRules,
  ...retiredRules,
  ...spdxRules,
];
