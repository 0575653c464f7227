import type { RepoReader } from '../c/reader.js';
import { withoutComments } from '../check/findings/comments.js';
import { ownKernelVersion } from './target.js';

const USER_SPACE_FOLDERS = '(tools|scripts|samples|Documentation|usr)/';
const TOP_USER_SPACE = new RegExp(`^${USER_SPACE_FOLDERS}`);
const NESTED_USER_SPACE = new RegExp(`/${USER_SPACE_FOLDERS}`);

/** Built by the kernel's Makefiles, but linked without its library. */
const STANDS_ALONE = new RegExp(
  [
    '(^|/)arch/[^/]+/(boot|purgatory|tools|realmode/rm)/',
    '(^|/)arch/(um/os-Linux/|x86/um/os-Linux/|um/.*_user\\.[ch]$)',
    '(^|/)drivers/firmware/efi/libstub/',
    '\\.bpf\\.c$',
  ].join('|'),
);

/** Not <stddef.h>, <stdarg.h> and the like, which come with the compiler and which older kernels use. */
const LIBC_INCLUDE =
  /#[ \t]*include[ \t]*<(std(io|lib)|strings?|unistd|errno|fcntl|ctype|assert|err|getopt|pthread|signal|time|math|inttypes|(sys|netinet|arpa)\/\w+)\.h>/;

/** Headers that the kernel does not export to user space. */
const KERNEL_INCLUDE =
  /#[ \t]*include[ \t]*<linux\/(module|init|slab|device|platform_device|export|printk|mm|gfp|vmalloc|mutex|spinlock|interrupt|uaccess|skbuff|delay|io|workqueue|dma-mapping|list|compiler|bitops)\.h>/;

/** Whether the kernel's own helpers are there for this file to call. */
export function isKernelCode(path: string, text: string, repository: RepoReader): boolean {
  if (STANDS_ALONE.test(path)) return false;
  if (TOP_USER_SPACE.test(path)) {
    // Outside a kernel tree these names promise nothing, and a module is a module.
    return /^MODULE_LICENSE\(/m.test(text) && ownKernelVersion(repository) === undefined;
  }
  // A header for user space includes libc's under `#ifndef __KERNEL__`.
  if (/(^|\/)uapi\//.test(path)) return true;
  const isInUserFolder = NESTED_USER_SPACE.test(path);
  // Nearly every file ends here, without having its comments taken out.
  if (!isInUserFolder && !LIBC_INCLUDE.test(text)) return true;

  const code = withoutComments(text);
  // A generator prints include lines too, so only what starts a line counts.
  const directives = code.match(/^[ \t]*#.*/gm)?.join('\n') ?? '';
  const [usesLibc, usesKernel] = [LIBC_INCLUDE.test(directives), KERNEL_INCLUDE.test(directives)];
  if (isInUserFolder) return usesKernel && !usesLibc;
  const isAlsoForKernel = /\b__KERNEL__\b/.test(directives) && !/^(int )?main\(/m.test(code);
  return !usesLibc || usesKernel || isAlsoForKernel;
}
