/** `6.1`, and the longer forms that `uname -r` and git tags give. Only the first two numbers count. */
export const KERNEL_VERSION = /^v?([2-9]|[1-9][0-9])\.([0-9]{1,3})([.+-][A-Za-z0-9_.+-]*)?$/;

/** Negative, zero or positive as the first release is older than, the same as or newer than the second. */
export function compareVersions(one: string, other: string): number {
  return releaseNumber(one) - releaseNumber(other);
}

/** The last minor number of each series. Those to come are taken to end as the last two did. */
const SERIES = { 3: 19, 4: 20, 5: 19, 6: 19, 7: 19, 8: 19 };

/** In order. All of 2.6 counts as one release. */
export const RELEASES: readonly string[] = [
  '2.6',
  ...Object.entries(SERIES).flatMap(([major, last]) =>
    Array.from({ length: last + 1 }, (_, minor) => `${major}.${minor}`),
  ),
];

/** The stable tree's branches are named like `linux-6.1.y`. */
export function withoutBranchPrefix(name: string): string {
  return name.replace(/^linux-/, '');
}

/** The two numbers of a version. */
export function releaseIn(name: string): string | undefined {
  const match = KERNEL_VERSION.exec(name);
  return match ? `${match[1]}.${match[2]}` : undefined;
}

export function isOlder(one: string, other: string): boolean {
  return compareVersions(one, other) < 0;
}

export function newestOf(first: string, ...others: (string | undefined)[]): string {
  return others.reduce<string>(
    (newest, other) => (other !== undefined && isOlder(newest, other) ? other : newest),
    first,
  );
}

const NUMBERS = new Map(RELEASES.map((release) => [release, parsedNumber(release)]));

function releaseNumber(version: string): number {
  return NUMBERS.get(version) ?? parsedNumber(version);
}

function parsedNumber(version: string): number {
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
