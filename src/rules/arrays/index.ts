import type { Rule } from '../rule.js';
import { oneElementArray } from './one-element-array.js';
import { vla } from './vla.js';
import { zeroLengthArray } from './zero-length-array.js';

export const arrayRules: readonly Rule[] = [vla, zeroLengthArray, oneElementArray];
