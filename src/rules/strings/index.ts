import type { Rule } from '../rule.js';
import { formatPointer } from './format-pointer.js';
import { strcpy } from './strcpy.js';
import { strlcpy } from './strlcpy.js';
import { strncpy } from './strncpy.js';

export const stringRules: readonly Rule[] = [strcpy, strncpy, strlcpy, formatPointer];
