import type { Language } from '../c/comments.js';
import type { SourceText } from '../c/text.js';

export type CommentStyle = '//' | '/*' | '#';

export interface FileKind {
  readonly language: Language;
  readonly style: CommentStyle;
  /** For messages: "a header". */
  readonly name: string;
}

const C_SOURCE: FileKind = { language: 'c', style: '//', name: 'a C source file' };
const HEADER: FileKind = { language: 'c', style: '/*', name: 'a header' };
const DEVICE_TREE: FileKind = { language: 'c', style: '//', name: 'a device tree' };
const LINKER_SCRIPT: FileKind = { language: 'c', style: '/*', name: 'a linker script' };
const ASSEMBLY: FileKind = { language: 'assembly', style: '/*', name: 'assembly' };
const RUST: FileKind = { language: 'rust', style: '//', name: 'a Rust file' };
const SCRIPT: FileKind = { language: 'script', style: '#', name: 'a script' };
const BUILD: FileKind = { language: 'build', style: '#', name: 'a Makefile or Kconfig file' };

const BY_EXTENSION = new Map<string, FileKind>([
  ['c', C_SOURCE],
  ['h', HEADER],
  ['S', ASSEMBLY],
  ['s', ASSEMBLY],
  ['lds', LINKER_SCRIPT],
  ['rs', RUST],
  ['mk', BUILD],
  ...['dts', 'dtsi', 'dtso'].map((extension) => [extension, DEVICE_TREE] as const),
  ...['sh', 'bash', 'py', 'pl', 'pm', 'awk', 'tc'].map((extension) => [extension, SCRIPT] as const),
]);

const BUILD_NAME = /^(?:(?:GNUm|[Mm])akefile|Kbuild|Kconfig)(?:[._-]|$)|^Build$/;
const PROSE_OR_DATA_EXTENSION = /\.(?:rst|txt|md|html|json|ya?ml|patch|diff|orig|rej|bak|gz|png|pdf)$/;
const PROSE_OR_DATA_FOLDER = /(?:^|\/)(?:Documentation|docs?|LICENSES|configs)\//;
const PROSE_OR_DATA_NAME =
  /^(?:README|COPYING|COPYRIGHT|LICEN[CS]E|NOTICE|AUTHORS|CREDITS|MAINTAINERS|TODO|NEWS|CHANGE(?:S|LOG))(?:-|$)|defconfig$/i;
/** Only interpreters that read `#` as a comment. */
const SHEBANG =
  /^#!.*?[/ ](?:(?:ba|da|a|k|z|c|tc)?sh|python|perl|[gmn]?awk|sed|make|ruby|tclsh|expect|drgn|gnuplot)[\d.]*(?:\s|$)/;

/** Whether the path may need a tag. A name without an extension has to be read to tell. */
export function maySpdxApply(path: string): boolean {
  return kindByName(path) !== undefined || mayBeScript(path);
}

export function kindOf(file: SourceText): FileKind | undefined {
  return kindByName(file.path) ?? (mayBeScript(file.path) && SHEBANG.test(file.text) ? SCRIPT : undefined);
}

export function kindByName(path: string): FileKind | undefined {
  const name = baseName(path);
  const dot = name.lastIndexOf('.');
  const kind = dot > 0 ? BY_EXTENSION.get(name.slice(dot + 1)) : undefined;
  return kind ?? (BUILD_NAME.test(name) && !PROSE_OR_DATA_EXTENSION.test(name) ? BUILD : undefined);
}

export function mayBeScript(path: string): boolean {
  const name = baseName(path);
  return !name.includes('.') && !PROSE_OR_DATA_NAME.test(name) && !PROSE_OR_DATA_FOLDER.test(path);
}

function baseName(path: string): string {
  return path.slice(path.lastIndexOf('/') + 1);
}
