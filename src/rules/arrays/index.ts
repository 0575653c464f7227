import type { Rule } from '../rule.js';
import { zeroLengthArray } from './zero-length-array.js';

export const arrayRules: readonly Rule[] = [zeroLengthArray];
