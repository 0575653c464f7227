const USER_SPACE_FOLDERS = '(tools|scripts|samples|Documentation|usr)/';

export const TOP_USER_SPACE = new RegExp(`^${USER_SPACE_FOLDERS}`);

export const NESTED_USER_SPACE = new RegExp(`/${USER_SPACE_FOLDERS}`);

/** Built by the kernel's Makefiles, but linked without its library. */
export const STANDS_ALONE = new RegExp(
  [
    '(^|/)arch/[^/]+/(boot|purgatory|tools|realmode/rm)/',
    '(^|/)arch/(um/os-Linux/|x86/um/os-Linux/|um/.*_user\\.[ch]$)',
    '(^|/)drivers/firmware/efi/libstub/',
    '\\.bpf\\.c$',
  ].join('|'),
);

/** Built by the kernel's Makefiles or exported by them, but not linked with its string library. */
export const WITHOUT_STRING_LIBRARY = new RegExp(
  [
    '(^|/)(arch/.+|lib|include)/(compat_)?vdso(32|64)?/',
    '(^|/)arch/[^/]+/(kernel/pi|kvm/hyp/nvhe)/',
    '(^|/)arch/powerpc/kernel/prom_init\\.c$',
    '(^|/)lib/decompress_\\w+\\.c$',
    '(^|/)include/uapi/',
  ].join('|'),
);

/** Whether the file is part of the interface to user space. The build files and scripts beside it are not. */
export function isUapi({ path }: { readonly path: string }): boolean {
  return /(?:^|\/)uapi\/.*\.(?:[ch]|lds|dts[io]?)$/.test(path);
}

export const KERNEL_INCLUDE_FOLDERS = /^(?:arch\/.+\/)?include\//;

/** The folder within which a file system's own headers are used. Those of drivers are reached from anywhere. */
export function selfContainedPartOf({ path }: { readonly path: string }): string | undefined {
  return /^fs(?=\/[^/]+\/)/.exec(path)?.[0];
}

/** Programs that a configure step compiles to learn what the kernel has. They name old calls on purpose. */
export const FEATURE_PROBE =
  /(?:^|\/)(?:(?:conf(?:ig(?:ure)?)?|feature|compat)[-_]?(?:test|check|probe)s?\/|conftest[^/]*$)/;

export const TEST_FOLDERS = /(?:^|\/)(?:self)?tests?\//;
