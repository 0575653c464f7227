import { isUtf8 } from 'node:buffer';
import { gzipSync } from 'node:zlib';
import type { Finding } from '../../check/findings/finding.js';
import { fixOnce } from '../../check/fixes/settle.js';
import { unifiedPatch } from '../../check/fixes/unified-patch.js';
import type { Analysis } from '../analysis.js';
import { fenced, paragraphs } from '../wording/markdown.js';
import type { Fixes } from './compute-fixes.js';

/** What a comment has room for beside its lists. */
const MAX_PATCH_CHARACTERS = 50_000;

export interface PatchOffer {
  readonly markdown: string;
  /** The fixes that the patch holds. */
  readonly fixed: readonly Finding[];
}

/** The fixes as a patch that fits a comment: as text, else packed, else the first of them packed. */
export function offerPatch(analysis: Analysis, fixes: Fixes): PatchOffer {
  const whole = present(patchOf(analysis, fixes));
  if (whole) return { markdown: whole, fixed: fixes.fixed };
  // Later passes fix text that the head does not have yet.
  const atHead = new Set(analysis.result.findings);
  const candidates = fixes.fixed.filter((finding) => atHead.has(finding));
  for (let count = candidates.length >> 1; count > 0; count >>= 1) {
    const part = fixOnce(analysis.files, [], candidates.slice(0, count));
    const markdown = present(patchOf(analysis, part));
    if (!markdown) continue;
    const note = `A comment has room for only ${part.fixed.length} of the ${fixes.fixed.length} fixes. Push these and ask again, or run \`allocfix fix --diff BASE\` in a clone.`;
    return { markdown: paragraphs(note, markdown), fixed: part.fixed };
  }
  return {
    markdown: 'The patch is too long for a comment. Run `allocfix fix --diff BASE` in a clone.',
    fixed: [],
  };
}

function patchOf({ files }: Analysis, fixes: Fixes): Buffer {
  return Buffer.concat(
    fixes.files.map(({ path, bytes }) =>
      unifiedPatch(path, (files.get(path) ?? fixes.loaded?.get(path))?.bytes ?? bytes, bytes),
    ),
  );
}

function present(patch: Buffer): string | undefined {
  const text = patch.toString();
  // A comment keeps neither a carriage return nor a byte that is not UTF-8.
  const isPlain = isUtf8(patch) && !/[^\t\n -~\u00a0-\ufefe\uff00-\uffff]/.test(text);
  const block = isPlain && fenced('diff', [text.slice(0, -1)]);
  if (block && block.length <= MAX_PATCH_CHARACTERS) {
    return paragraphs('Save this patch and run `git apply` on it, at the top of your clone:', block);
  }
  const packed = gzipSync(patch, { level: 9 })
    .toString('base64')
    .replace(/.{76}(?!$)/g, '$&\n');
  if (packed.length > MAX_PATCH_CHARACTERS) return undefined;
  return paragraphs(
    `The patch is packed, because ${isPlain ? 'it is long' : 'a comment would alter its line ends or encoding'}. Run this at the top of your clone:`,
    fenced('sh', ["base64 -d <<'PATCH' | gunzip | git apply", packed, 'PATCH']),
  );
}
