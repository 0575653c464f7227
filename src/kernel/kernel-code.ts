import type { RepoReader } from '../c/reader.js';
import type { SourceFile } from '../c/source-file.js';
import { isUapi, NESTED_USER_SPACE, STANDS_ALONE, TOP_USER_SPACE } from './folders.js';
import { ownKernelVersion } from './target.js';

/** Not <stddef.h>, <stdarg.h> and the like, which come with the compiler and which older kernels use. */
const LIBC_INCLUDE =
  /#[ \t]*include[ \t]*<(std(io|lib)|strings?|unistd|errno|fcntl|ctype|assert|err|getopt|pthread|signal|time|math|inttypes|(sys|netinet|arpa)\/\w+)\.h>/;

/** Headers that the kernel does not export to user space. */
const KERNEL_INCLUDE =
  /#[ \t]*include[ \t]*<linux\/(module|init|slab|device|platform_device|export|printk|mm|gfp|vmalloc|mutex|spinlock|interrupt|uaccess|skbuff|delay|io|workqueue|dma-mapping|list|compiler|bitops)\.h>/;

/** Whether the kernel's own helpers are there for this file to call. */
export function isKernelCode(file: SourceFile, repository: RepoReader): boolean {
  const { path, text } = file;
  if (STANDS_ALONE.test(path)) return false;
  if (TOP_USER_SPACE.test(path)) {
    // Outside a kernel tree these names promise nothing, and a module is a module.
    return /^MODULE_LICENSE\(/m.test(text) && ownKernelVersion(repository) === undefined;
  }
  // A header for user space includes libc's under `#ifndef __KERNEL__`.
  if (isUapi(file)) return true;
  const isInUserFolder = NESTED_USER_SPACE.test(path);
  // Nearly every file ends here, without having its comments taken out.
  if (!isInUserFolder && !LIBC_INCLUDE.test(text)) return true;

  const { code } = file;
  // A generator prints include lines too, so only what starts a line counts.
  const directives = code.match(/^[ \t]*#.*/gm)?.join('\n') ?? '';
  const [usesLibc, usesKernel] = [LIBC_INCLUDE.test(directives), KERNEL_INCLUDE.test(directives)];
  if (isInUserFolder) return usesKernel && !usesLibc;
  const isAlsoForKernel = /\b__KERNEL__\b/.test(directives) && !/^(int )?main\(/m.test(code);
  return !usesLibc || usesKernel || isAlsoForKernel;
}
