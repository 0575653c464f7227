import type { Item } from '../../c/items.js';
import { occurrences, squeeze } from '../../c/lexical.js';
import type { SourceFile } from '../../c/source-file.js';
import { mayMention } from '../../c/word-index.js';

/** How a function tells its caller of an error. */
export interface ErrorExit {
  /** The statement that fails with a negative error number. */
  readonly failWith: (error: string) => string;
  /** False where the number is lost, as in `return NULL;`. */
  readonly passesNumber: boolean;
}

const AS_NUMBER: ErrorExit = { failWith: (error) => `return ${error};`, passesNumber: true };
const AS_POINTER: ErrorExit = { failWith: (error) => `return ERR_PTR(${error});`, passesNumber: true };
const AS_NULL: ErrorExit = { failWith: () => 'return NULL;', passesNumber: false };

const ERROR_NUMBER = /^\(?-E[A-Z\d]+\)?$/;
const SIGNED_RESULT = /\b(?:int|long|ssize_t|s32|s64|loff_t)\b/;
const OTHER_RESULT = /\b(?:unsigned|void|struct|enum|__noreturn)\b/;

export const ERROR_VARIABLE = /^(?:ret|retval|err|error|rc|rv|res|result|status|r)$/;

/** Undefined unless the function's own returns show how. */
export function errorExitOf(file: SourceFile, item: Item): ErrorExit | undefined {
  const head = file.code.slice(item.start, item.bodyStart);
  const body = file.code.slice(item.bodyStart, item.end);
  if (head.includes('#')) return undefined;
  if (/^\w*SYSCALL_DEFINE\d/.test(head)) return AS_NUMBER;
  const [, type = '', name = ''] = /^([^(]*?)(\w+)\s*\((?!\s*\*)/.exec(head.slice(0, 500)) ?? [];
  const values = Array.from(body.matchAll(/\breturn\b([^;]*)/g), ([, value = '']) => squeeze(value));

  if (type.includes('*')) {
    if (/\bERR_(?:PTR|CAST)\(/.test(body)) return AS_POINTER;
    // A `return NULL;` after `BUG()` is never reached, so no caller need expect it.
    const unreached = body.match(/\bBUG\(\);[\s}]*return NULL;/g)?.length ?? 0;
    const usesNull = values.filter((value) => value === 'NULL').length > unreached;
    return usesNull && !/\bIS_ERR/.test(body) ? AS_NULL : undefined;
  }
  if (!SIGNED_RESULT.test(type) || OTHER_RESULT.test(type)) return undefined;
  const isError = (value: string): boolean =>
    ERROR_NUMBER.test(value) ||
    value.startsWith('PTR_ERR(') ||
    (/^\w+$/.test(value) && holdsError(body, value));
  if ([...new Set(values)].some(isError)) return isBootOption(file, name) ? undefined : AS_NUMBER;

  // Only the convention is left to go by, and a header may not know the error numbers.
  const isConventional =
    /\bssize_t\b/.test(type) || (values.length > 0 && values.every((value) => value === '0'));
  return isConventional && file.path.endsWith('.c') && !isBootOption(file, name) ? AS_NUMBER : undefined;
}

function holdsError(body: string, name: string): boolean {
  if (!/^[a-z_]/.test(name)) return false;
  const isGivenOne = new RegExp(`(?<![.>])\\b${name}\\s*=\\s*(?:-E[A-Z\\d]+\\b|PTR_ERR\\()`).test(body);
  const isPassedOn = new RegExp(`\\bif\\s*\\(${name}(?:\\s*<\\s*0)?\\)\\s*return ${name};`).test(body);
  return isGivenOne || (isPassedOn && ERROR_VARIABLE.test(name));
}

/** A `__setup()` handler's result says whether it took the option, not whether it failed. */
function isBootOption(file: SourceFile, name: string): boolean {
  const { code } = file;
  return (
    mayMention(file, '__setup') &&
    occurrences(code, name).some((start) =>
      /\b__setup\s*\([^()]*$/.test(code.slice(Math.max(0, start - 200), start)),
    )
  );
}
