/** What shows, in one file, which kind of code it is. */

import type { Include } from '../c/include-paths.js';
import { includesOf } from '../c/includes.js';
import { once } from '../c/once.js';
import type { SourceFile } from '../c/source-file.js';
import { words } from '../c/vocabulary.js';
import { mayMention, placesOfAny } from '../c/word-index.js';

export interface Sign {
  readonly of: 'kernel' | 'user-space' | 'other-kernel';
  readonly offset: number;
  /** It is no sign if it leads to a header of the repository's own. */
  readonly include?: Include;
  /** Nor if the repository defines this name itself. */
  readonly name?: string;
}

const anyName = (names: string): string => `(?:${names.trim().split(/\s+/).join('|')})`;

/** Not those that are exported to user space and used there, such as <linux/types.h> or <linux/fs.h>. */
const LINUX_HEADERS = anyName(String.raw`
  module\w* init slab device platform_device export printk kernel string mm gfp vmalloc mutex spinlock\w* interrupt
  uaccess skbuff delay io workqueue dma-\w*map\w* list bitops bitmap bitfield bug err atomic completion wait jiffies
  timer hrtimer kthread rcu\w+ rwsem semaphore kref refcount kobject sysfs debugfs proc_fs seq_file cdev miscdevice
  blkdev blk-mq bio buffer_head pagemap highmem scatterlist overflow etherdevice inetdevice usb firmware clk regmap
  of(?:_\w+)? pm(?:_runtime)? irq percpu cpumask preempt idr xarray kfifo rbtree mod_devicetable hwmon leds
  power_supply ratelimit ctype sched/\w+ (?:gpio|mfd|regulator|pinctrl|platform_data)/[\w-]+ spi/spi iio/iio`);
const OTHER_LINUX_HEADERS = anyName(String.raw`
  asm/(?:io|uaccess|atomic|cacheflush|irq) net/(?:sock|ip|ipv6|tcp|udp|genetlink|netlink|cfg80211|mac80211|netfilter/\w+)
  sound/(?:core|soc|pcm) media/[\w-]+ scsi/scsi_(?:host|cmnd|device) drm/drm(?:P|_(?!mode\.|fourcc|sarea)\w+)`);

/** Not <stddef.h>, <stdarg.h> and the like, which come with the compiler and which older kernels use. */
const C_LIBRARY = anyName(`
  stdio stdlib strings? unistd errno fcntl ctype assert err getopt pthread signal time math inttypes dirent dlfcn poll
  syslog termios netdb locale argp malloc libgen pwd setjmp error windows glib ifaddrs net/(?:if|ethernet|if_arp) (?:bpf/)?(?:libbpf|bpf_helpers) vmlinux`);
const SYSTEM_HEADERS = String.raw`(?:sys|netinet|arpa)/\w+`;

/** The BSDs, Solaris, macOS, Windows, U-Boot, and the systems that firmware runs on. */
const FOREIGN_HEADERS = anyName(String.raw`
  sys/(?:systm|kernel|bus|module|malloc|mbuf|libkern|ddi|sunddi|modctl) ntddk ntifs wdm wdf ndis IOKit/IO(?:Lib|Service)
  libkern/libkern zephyr/[\w/]+ FreeRTOS nuttx/[\w/]+ rtthread vxWorks vmkapi Uefi asm/global_data dm/(?:device|uclass)[\w-]*`);

const HEADER_SIGNS: readonly (readonly [Sign['of'], RegExp])[] = [
  ['other-kernel', new RegExp(`^${FOREIGN_HEADERS}\\.h$`)],
  ['user-space', new RegExp(`^(?:${C_LIBRARY}|${SYSTEM_HEADERS})\\.h$`)],
  ['kernel', new RegExp(`^(?:linux/${LINUX_HEADERS}|${OTHER_LINUX_HEADERS})\\.h$`)],
];

const KERNEL_NAMES = words(`
  GFP_KERNEL GFP_ATOMIC GFP_NOFS GFP_NOIO GFP_NOWAIT MODULE_LICENSE module_init EXPORT_SYMBOL EXPORT_SYMBOL_GPL
  THIS_MODULE copy_to_user copy_from_user KERN_ERR KERN_WARNING KERN_INFO KERN_DEBUG spin_lock_irqsave
  __iomem`);

/** Enough to meet one outside any `#if`. */
const MAX_NAMES = 20;

const MAIN = /^(?:(?:int|void)\s+)?main\s*\([^;{]*\{/gm;

/** What Kbuild writes. */
export const GENERATED =
  /\.mod\.c$|(?:^|\/)(?:\.(?:module-common|vmlinux\.export)\.c$|include\/(?:generated|config)\/)/;

/** A kernel's types as bpftool writes them out, under whatever name. */
export function isTypeDump({ text }: SourceFile): boolean {
  return /^#ifndef __VMLINUX_H__\b[^]*\bBPF_NO_PRESERVE_ACCESS_INDEX\b/m.test(text.slice(0, 512));
}

export const BSD_MAKEFILE = /^\.\s*include\s*<bsd\.kmod(?:ule)?\.mk>/m;

/** Those among its includes, which are all that count in a header that another file includes. */
export const headerSigns = once((file: SourceFile): Sign[] =>
  includesOf(file).flatMap((include) => {
    const [of] = HEADER_SIGNS.find(([, names]) => names.test(include.name)) ?? [];
    // "string.h" and "sys/types.h" are common names for a project's own headers.
    const isOwnName = include.isQuoted && of === 'user-space' && !include.name.startsWith('std');
    return of && !isOwnName && file.directiveAt(include.offset)
      ? [{ of, offset: include.offset, include }]
      : [];
  }),
);

export const signsIn = once((file: SourceFile): Sign[] => {
  const signs = [...headerSigns(file)];
  for (const { index } of mayMention(file, 'main') ? file.code.matchAll(MAIN) : [])
    signs.push({ of: 'user-space', offset: index });
  for (const { name, start } of placesOfAny(file, KERNEL_NAMES).slice(0, MAX_NAMES))
    if (!file.directiveAt(start)) signs.push({ of: 'kernel', offset: start, name });
  return signs;
});

/** Whether the text may hold a sign of anything but the kernel. Nearly all kernel files are cleared by this. */
export const mayNotBeKernel = once(
  (file: SourceFile) =>
    OTHER_HEADER.test(file.text) || (mayMention(file, 'main') && /\bmain\s*\(/.test(file.code)),
);

const OTHER_HEADER = new RegExp(
  `include[ \\t]*[<"](?:${C_LIBRARY}|${SYSTEM_HEADERS}|${FOREIGN_HEADERS})\\.h`,
);

/** The folders of the kernel's headers, and the compiler's own headers. */
export const KERNEL_OR_COMPILER =
  /^(?:(?:linux|asm|asm-generic|uapi|generated|net|drm|sound|media|scsi|crypto|trace|acpi|video|rdma)\/|std)/;
