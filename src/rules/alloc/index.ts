import type { Rule } from '../rule.js';
import { allocArithmetic } from './alloc-arithmetic.js';
import { allocArrayArgs } from './alloc-array-args.js';
import { allocMultiply } from './alloc-multiply.js';
import { allocObj } from './alloc-obj.js';
import { allocStructSize } from './alloc-struct-size.js';
import { kreallocReuse } from './krealloc-reuse.js';

export const allocRules: readonly Rule[] = [
  allocMultiply,
  allocStructSize,
  allocArithmetic,
  allocObj,
  allocArrayArgs,
  kreallocReuse,
];
