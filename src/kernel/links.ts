const PROCESS_DOCS = 'https://docs.kernel.org/process';

export const LICENSE_RULES_LINK = `${PROCESS_DOCS}/license-rules.html`;

/** A section of the kernel's list of deprecated interfaces, or the page itself. */
export function deprecatedLink(anchor?: string): string {
  return `${PROCESS_DOCS}/deprecated.html${anchor === undefined ? '' : `#${anchor}`}`;
}

export const ARITHMETIC_LINK = deprecatedLink('open-coded-arithmetic-in-allocator-arguments');
