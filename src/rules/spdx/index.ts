import type { Rule } from '../rule.js';
import { spdxLicense } from './spdx-license.js';
import { spdxMissing } from './spdx-missing.js';
import { spdxStyle } from './spdx-style.js';

export const spdxRules: readonly Rule[] = [spdxMissing, spdxStyle, spdxLicense];
