export interface CommitReason {
  /** The subject after its prefix; at most 41 characters, so that the whole fits a line. */
  readonly action: string;
  readonly why: string;
}

export const OTHER_REASON: CommitReason = {
  action: 'replace deprecated interfaces',
  why: 'These interfaces are retired and should gain no new users. Use their replacements.',
};

const SIZE_ACTION = 'avoid open-coded size arithmetic';
const ARRAY_ACTION = 'use flexible-array members';

/** By rule. A finding's own message will not do, since it quotes code and speaks of one place. */
export const COMMIT_REASONS: Readonly<Partial<Record<string, CommitReason>>> = {
  'alloc-multiply': {
    action: SIZE_ACTION,
    why: "A multiplication in an allocator's size argument can overflow, which yields a buffer smaller than the caller expects. Use the two-factor allocators and size helpers, which make the allocation fail instead.",
  },
  'alloc-struct-size': {
    action: SIZE_ACTION,
    why: 'Adding up a structure and its trailing array by hand can overflow, and repeats the element type. Use struct_size(), which saturates and takes the type from the member.',
  },
  'alloc-arithmetic': {
    action: SIZE_ACTION,
    why: 'Arithmetic on an allocation size can wrap around to a small value. Use the saturating size helpers, so that an overflow makes the allocation fail.',
  },
  'alloc-obj': {
    action: 'use the typed allocation helpers',
    why: 'The typed allocation helpers derive the size from the object, so the two cannot disagree. Use them for plain allocations of structures.',
  },
  'alloc-array-args': {
    action: 'pass the count before the element size',
    why: 'The two-factor allocators take the number of elements first and their size second. Put the arguments in that order.',
  },
  strcpy: {
    action: 'replace strcpy() with strscpy()',
    why: 'strcpy() does not know the size of its destination and can write past it. Use strscpy(), which is bounded and always terminates the string.',
  },
  strncpy: {
    action: 'replace deprecated strncpy()',
    why: 'strncpy() may leave its destination unterminated, and hides whether padding is wanted. Use the helper that says what is meant.',
  },
  strlcpy: {
    action: 'replace strlcpy() with strscpy()',
    why: 'strlcpy() reads the whole source, however small the destination, and so can run past an unterminated one. Use strscpy(), which stops at the bound.',
  },
  'simple-strto': {
    action: 'replace simple_strto*() with kstrto*()',
    why: 'The simple_strto*() functions ignore overflow and trailing characters. Use kstrto*() and pass its error on.',
  },
  bug: {
    action: 'warn instead of calling BUG()',
    why: 'BUG() stops the thread with its locks held and can take the machine down. Warn once and leave the function instead.',
  },
  'format-pointer': {
    action: 'print function addresses with %pS',
    why: 'A plain %p prints a hashed value that tells the reader nothing. Use %pS, which prints the name of the function.',
  },
  'implicit-fallthrough': {
    action: 'mark fall-through cases',
    why: 'A case that runs into the next cannot be told from a forgotten break. Mark it with the fallthrough keyword, which the compiler can check.',
  },
  'zero-length-array': {
    action: ARRAY_ACTION,
    why: 'A zero-length array hides its real extent from the compiler and from bounds checking. Declare a flexible-array member instead.',
  },
  'one-element-array': {
    action: ARRAY_ACTION,
    why: 'A one-element array that stands for a variable length skews every size calculation and defeats bounds checking. Declare a flexible-array member instead.',
  },
  'spdx-missing': {
    action: 'add SPDX license identifiers',
    why: 'Every source file needs an SPDX tag, so that tools can tell its license. Add one to each new file that has none.',
  },
  'spdx-style': {
    action: 'fix the form of SPDX tags',
    why: "Tools look for the SPDX tag on a file's first possible line, in the comment style of its type. Put it there. No license changes by this.",
  },
  'spdx-license': {
    action: 'correct SPDX license identifiers',
    why: 'An SPDX tag is of use only if its expression is valid and agrees with the file. Correct those that are not.',
  },
};
