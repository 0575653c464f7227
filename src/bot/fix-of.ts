import type { Finding, Fix } from '../check/findings/finding.js';

/** What a reader has to know of a finding's fix, be it in one file or in several. */
export function fixOf({ fix, spanningFix }: Finding): Pick<Fix, 'safety' | 'caveat'> | undefined {
  return fix ?? spanningFix;
}
