import { posix } from 'node:path';
import { groupBy } from '../../c/group-by.js';
import type { Finding } from '../../check/findings/finding.js';
import { fixOf } from '../fix-of.js';
import { COMMIT_REASONS, OTHER_REASON } from './commit-reasons.js';

/** https://docs.kernel.org/process/submitting-patches.html#the-canonical-patch-format */
const LINE_WIDTH = 75;
const MAX_PREFIX_LENGTH = 32;
const MAX_LISTED_FILES = 30;

/** Folders that a subject leaves out, as they name no subsystem. */
const UMBRELLAS = new Set(['drivers', 'fs', 'arch', 'kernel', 'include', 'linux', 'uapi', 'src']);

/** Subsystems whose subjects do not start with their folder's name. */
const KNOWN_PREFIXES: readonly (readonly [string, string])[] = [
  ['sound/soc/', 'ASoC'],
  ['sound/', 'ALSA'],
  ['drivers/gpu/drm/', 'drm'],
  ['drivers/net/wireless/', 'wifi'],
  ['drivers/infiniband/', 'RDMA'],
  ['drivers/hid/', 'HID'],
  ['drivers/pci/', 'PCI'],
  ['drivers/acpi/', 'ACPI'],
  ['drivers/input/', 'Input'],
  ['drivers/bluetooth/', 'Bluetooth'],
  ['net/bluetooth/', 'Bluetooth'],
];

export interface Trailers {
  /** The command that asked for the commit. By this line a repeated job finds the commit again. */
  readonly link?: string | undefined;
  readonly signOff: string | undefined;
}

export function commitMessage(
  fixed: readonly Finding[],
  { link, signOff }: Trailers,
  prefix = subjectPrefix([...new Set(fixed.flatMap(pathsOf))]),
): { subject: string; body: string } {
  const byPath = groupBy(fixed.flatMap(pathsOf), (path) => path);
  const rules = [...new Set(fixed.map(({ rule }) => rule))];
  const reasons = [...new Set(rules.map((rule) => COMMIT_REASONS[rule] ?? OTHER_REASON))];
  const actions = new Set(reasons.map(({ action }) => action));
  const isAllTags = rules.every((rule) => rule.startsWith('spdx-'));
  const mixed = isAllTags ? 'fix SPDX license identifiers' : OTHER_REASON.action;
  const files = [...byPath]
    .slice(0, MAX_LISTED_FILES)
    .map(([path, fixes]) => `  ${plainPath(path)} (${fixes.length})`);
  if (byPath.size > files.length) files.push(`  and ${byPath.size - files.length} more files`);
  const toConfirm = fixed.some((finding) => fixOf(finding)?.safety === 'review');
  const body = [
    ...reasons.map(({ why }) => wrap(why)),
    ...(toConfirm
      ? [wrap('Not every change could be shown to be safe from the source alone, so please review.')]
      : []),
    `${wrap(`Found and changed by allocfix (${rules.join(', ')}) in:`)}\n\n${files.join('\n')}`,
    [link && `Link: ${link}`, signOff && `Signed-off-by: ${signOff}`].filter(Boolean).join('\n'),
  ];
  const action = actions.size === 1 ? [...actions].join('') : mixed;
  return { subject: `${prefix}: ${action}`, body: body.filter(Boolean).join('\n\n') };
}

function pathsOf({ path, spanningFix }: Finding): string[] {
  return spanningFix?.files.map((file) => file.path) ?? [path];
}

/** The subsystem, then the driver or file within it: `nfsd`, `net: e1000`, `ASoC: sof`, `mm: slab`. */
export function subjectPrefix(paths: readonly string[]): string {
  const folder = commonFolder(paths);
  const known = KNOWN_PREFIXES.find(([start]) => folder.startsWith(start));
  const parts = folder.slice(known?.[0].length ?? 0).split('/');
  const names = [
    ...(known ? [known[1]] : []),
    ...parts.filter((part) => part !== '' && !UMBRELLAS.has(part)),
  ];
  const stems = new Set(paths.map((path) => posix.parse(path).name));
  if (names.length < 2 && stems.size === 1) names.push(...stems);
  const ends = new Set(
    [names[0], names.at(-1)].map((name) => plainPath(name?.replace(/[^\p{L}\p{N}_.+-]+/gu, '-') ?? '')),
  );
  const prefix = [...ends].join(known?.[1] === 'drm' ? '/' : ': ');
  if (prefix === '') return parts[0] || 'treewide';
  return prefix.length <= MAX_PREFIX_LENGTH
    ? prefix
    : [...([...ends][0] ?? '')].slice(0, MAX_PREFIX_LENGTH).join('');
}

/** With its final slash; empty for the root. */
function commonFolder(paths: readonly string[]): string {
  let folder = paths[0]?.replace(/[^/]*$/, '') ?? '';
  for (const path of paths) while (!path.startsWith(folder)) folder = folder.replace(/[^/]*\/$/, '');
  return folder;
}

/** In a commit message a path could mention a person, close an issue, skip CI or add a trailer. */
function plainPath(path: string): string {
  return path.replace(/[^\p{L}\p{N} _.,+/-]|(?<=\bgh)-(?=\d)/giu, (character) =>
    Buffer.from(character).toString('hex').toUpperCase().replace(/../g, '%$&'),
  );
}

function wrap(text: string): string {
  const lines: string[] = [];
  for (const word of text.split(' ')) {
    const last = lines.at(-1);
    if (last !== undefined && last.length + 1 + word.length <= LINE_WIDTH)
      lines[lines.length - 1] = `${last} ${word}`;
    else lines.push(word);
  }
  return lines.join('\n');
}
