/** `6.1`, and the longer forms that `uname -r` and git tags give. Only the first two numbers count. */
export const KERNEL_VERSION = /^v?([2-9]|[1-9][0-9])\.([0-9]{1,3})([.+-][A-Za-z0-9_.+-]*)?$/;

/** Negative, zero or positive as the first release is older than, the same as or newer than the second. */
export function compareVersions(one: string, other: string): number {
  return releaseNumber(one) - releaseNumber(other);
}

function releaseNumber(version: string): number {
  const match = KERNEL_VERSION.exec(version);
  if (!match) throw new RangeError(`"${version}" is not a kernel version`);
  return Number(match[1]) * 1000 + Number(match[2]);
}

/** The release that a kernel's top Makefile states; undefined for any other Makefile. */
export function versionInMakefile(text: string): string | undefined {
  const [major, minor] = ['VERSION', 'PATCHLEVEL'].map(
    (name) => new RegExp(`^${name}[ \\t]*:?=[ \\t]*(\\d+)[ \\t\\r]*(#|$)`, 'm').exec(text)?.[1],
  );
  // An out-of-tree module may number its own releases with the same variables.
  const buildsModule = /^[ \t]*obj-(m|\$\(\w+\))[ \t]*[:+]?=/m.test(text);
  const version = `${major}.${minor}`;
  return KERNEL_VERSION.test(version) && !buildsModule ? version : undefined;
}
