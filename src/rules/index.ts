import { allocArithmetic } from './alloc-arithmetic/alloc-arithmetic.js';
import { allocArrayArgs } from './alloc-array-args.js';
import { allocMultiply } from './alloc-multiply.js';
import { allocObj } from './alloc-obj.js';
import { allocStructSize } from './alloc-struct-size.js';
import { bug } from './bug/bug.js';
import { countedByOrder } from './counted-by-order/counted-by-order.js';
import { deprecatedApi } from './deprecated-api/deprecated-api.js';
import { deprecatedAttribute } from './deprecated-attribute.js';
import { formatPointer } from './format-pointer/format-pointer.js';
import { implicitFallthrough } from './implicit-fallthrough/implicit-fallthrough.js';
import { kreallocReuse } from './krealloc-reuse.js';
import { oneElementArray } from './one-element-array/one-element-array.js';
import type { Rule } from './rule.js';
import { simpleStrto } from './simple-strto/simple-strto.js';
import { sizeHelperMisuse } from './size-helper-misuse.js';
import { spdxLicense } from './spdx-license.js';
import { spdxMissing } from './spdx-missing.js';
import { spdxStyle } from './spdx-style/spdx-style.js';
import { staleSizeof } from './stale-sizeof.js';
import { strcpy } from './strcpy.js';
import { strlcpy } from './strlcpy.js';
import { strncpy } from './strncpy/strncpy.js';
import { strscpyMisuse } from './strscpy-misuse.js';
import { unusedIgnore } from './unused-ignore.js';
import { vla } from './vla/vla.js';
import { zeroLengthArray } from './zero-length-array.js';

/** Findings that start at the same place are listed in this order. */
export const rules: readonly Rule[] = [
  allocMultiply,
  allocStructSize,
  allocArithmetic,
  allocObj,
  allocArrayArgs,
  sizeHelperMisuse,
  kreallocReuse,
  strcpy,
  strncpy,
  strlcpy,
  strscpyMisuse,
  formatPointer,
  simpleStrto,
  bug,
  implicitFallthrough,
  vla,
  zeroLengthArray,
  oneElementArray,
  staleSizeof,
  countedByOrder,
  deprecatedAttribute,
  deprecatedApi,
  spdxMissing,
  spdxStyle,
  spdxLicense,
  unusedIgnore,
];
