/** What the preprocessor knows when a file is built for Linux. */

import { Preprocessor } from '../c/preprocessor.js';

const OTHER_SYSTEMS =
  /^_*(?:(?:Free|Net|Open)BSD(?:_version)?|DragonFly|APPLE|WIN(?:32|64)|MSC_VER|sun|VXWORKS|ZEPHYR)_*$/;

/** As the drivers of chip vendors name their ports. */
const PORTS =
  /^(?:PLATFORM_)?(?:OS_)?(?:WINDOWS|FREEBSD|NETBSD|SOLARIS|DARWIN|ECOS|FREERTOS)$|^PLATFORM_OS_(?:CE|XP)$/;

export function platformValue(name: string, side: 'kernel' | 'user-space'): number | false | undefined {
  if (name === '__KERNEL__') return side === 'kernel' && 1;
  // The BSDs' macro, which some ports define on Linux too.
  if (name === '_KERNEL') return side === 'kernel' ? undefined : false;
  if (/^(?:__linux(?:__)?|(?:PLATFORM_)?LINUX)$/.test(name)) return 1;
  return OTHER_SYSTEMS.test(name) || PORTS.test(name) ? false : undefined;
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
