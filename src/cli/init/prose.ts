/** What a README says of the kernels that are supported. It is a guess, for a person to confirm. */

import { RELEASES } from '../../kernel/releases.js';

export const PROSE_FILE = /^(?:README|INSTALL)(?:\.(?:md|markdown|rst|txt|adoc))?$/i;

export interface Claim {
  readonly version: string;
  /** Whether the sentence may set a lower bound. One such as "tested on 6.1" does not. */
  readonly isFloor: boolean;
  readonly sentence: string;
}

const MAX_SENTENCE_LENGTH = 500;
const KERNEL = /\b(?:kernels?|linux)\b/i;
const SUPPORT =
  /support|compatib|requir|prerequisit|minimum|at least|\bneeds?\b|\bsince\b|\b(?:works?|builds?|compiles?|runs?)\b|\b(?:or|and) (?:later|newer|above|higher|up)\b|\d\+|>=/i;
const TESTED = /\btest(?:ed|ing)\b|verified/i;
const DENIAL = /\b(?:not|no|never|unsupported|untested|dropped|removed|broken|fails?)\b|n't\b/i;
const BELOW_BEFORE =
  /(?:(?:older|earlier|lower|less) than|before|prior to|below|<)\W*(?:(?:linux|kernel|version)\W+)*$/i;
const UP_TO = /(?:up to|through|until|<=?|maximum\D*)\W*(?:(?:linux|kernel|version)\W+)*$/i;
const VERSION = /(?<![\w.])v?([2-9]\.(?:\d{1,2}|x))(?![a-z\d%])(?:\.(?:\d+|[xy]))*/gi;
/** Words that may stand between "kernel" and its version. Any other may be what the version belongs to. */
const FILLER =
  /^(?:versions?|releases?|series|is|are|be|must|of|on|for|with|from|since|to|up|through|until|and|or|between|at|least|the|all|any|than|older|earlier|lower|less|later|newer|above|before|prior|below|starting|minimum|maximum|required?|requirements?|supported|support|compatible|compatibility|tested|mainline|stable|lts|headers|v|x|y|rc)$/i;

export function claimsIn(text: string): Claim[] {
  return sentencesOf(text).flatMap(({ heading, sentence }) => {
    const context = `${heading} ${sentence}`;
    const isSupport = SUPPORT.test(sentence) || (SUPPORT.test(heading) && !TESTED.test(context));
    if (sentence.length > MAX_SENTENCE_LENGTH || !(isSupport || TESTED.test(context))) return [];
    return [...sentence.matchAll(VERSION)].flatMap(({ 0: whole, 1: number = '', index }) => {
      const version = number.replace(/x$/i, '0');
      const [before, after] = [sentence.slice(0, index), sentence.slice(index + whole.length)];
      if (!RELEASES.includes(version) || !isOfKernel(heading, before, after)) return [];
      // "Kernels before 4.4 are not supported" gives a floor, and no other denial gives anything.
      if (DENIAL.test(sentence) !== BELOW_BEFORE.test(before)) return [];
      return { version, isFloor: isSupport && (DENIAL.test(sentence) || !UP_TO.test(before)), sentence };
    });
  });
}

function isOfKernel(heading: string, before: string, after: string): boolean {
  if (/^\+?\W*(?:(?:or|and) \w+ )?(?:linux )?kernel/i.test(after)) return true;
  const subject = before.match(/[a-z]+/gi)?.findLast((word) => !FILLER.test(word));
  // "Rocky Linux 8.5" is a distribution.
  const isDistribution = /\b(?:rocky|alma|oracle|enterprise|alpine|amazon|kali)\W*linux\W*$/i.test(before);
  return KERNEL.test(subject ?? heading) && !isDistribution;
}

/** Each item of a list and row of a table stands alone, under its heading or the line that leads into it. */
function sentencesOf(text: string): { heading: string; sentence: string }[] {
  let heading = '';
  const blocks = text
    .replace(/\r\n?/g, '\n')
    .replace(/^(.+)\n[=~-]{3,}$/gm, '# $1')
    .replace(/\]\([^)\s]*\)|\bhttps?:\S+|[`[\]]|\*\*/g, '')
    .replace(/^#.*/gm, '$&\n')
    .split(/\n[ \t]*\n|\n(?=[ \t]*(?:[-*+|] |#|\d+\. ))/);
  return blocks.flatMap((block) => {
    const line = block.replace(/\s+/g, ' ').trim();
    const above = line.startsWith('#') ? '' : heading;
    if (line.startsWith('#') || line.endsWith(':')) heading = line;
    return line
      .replace(/^[-*+#]+ /, '')
      .split(/(?<=[.!?;]) (?=\D)|, but /)
      .map((sentence) => ({ heading: above, sentence }));
  });
}
