/** What the preprocessor knows when a file is built for Linux. */

import { Preprocessor } from '../c/preprocessor.js';

const OTHER_SYSTEMS =
  /^_*(?:(?:Free|Net|Open)BSD(?:_version)?|DragonFly|APPLE|WIN(?:32|64)|MSC_VER|sun|VXWORKS|ZEPHYR)_*$/;

export function platformValue(name: string, side: 'kernel' | 'user-space'): number | false | undefined {
  if (name === '__KERNEL__') return side === 'kernel' && 1;
  if (/^__linux(?:__)?$/.test(name)) return 1;
  return name.startsWith('_') && OTHER_SYSTEMS.test(name) ? false : undefined;
}

/** What a file is made of when it is built for the one side, and for the other. */
export const AS_KERNEL = new Preprocessor({
  valueOf: (name) => platformValue(name, 'kernel'),
  macros: () => [],
});
export const AS_USER_SPACE = new Preprocessor({
  valueOf: (name) => platformValue(name, 'user-space'),
  macros: () => [],
});
