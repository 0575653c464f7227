/** Asks allocfix for its fixes. Nothing else in the oracle touches the product. */

import type { RepoReader } from '../../src/c/reader.js';
import { SourceFile } from '../../src/c/source-file.js';
import { changeBetween, WHOLE_FILE } from '../../src/check/change/change.js';
import { DEFAULT_CONFIG } from '../../src/check/config/config.js';
import { editsOf, type Finding } from '../../src/check/findings/finding.js';
import type { Gate } from '../../src/check/fixes/gate.js';
import { fixOnce } from '../../src/check/fixes/settle.js';
import { createContext, findingsIn } from '../../src/check/run/run-rules.js';
import { KERNEL_FLAG } from '../../src/kernel/target.js';
import type { Files, Program } from './program.js';

const MOST_PASSES = 5;

/** A program with some of its fixes applied. */
export interface Version {
  readonly files: Files;
  readonly safety: 'safe' | 'review';
  readonly applied: readonly Finding[];
  /** No finding is left. */
  readonly isComplete: boolean;
}

/** Takes every rule at its word. */
export const openGate: Gate = ({ caveat }) =>
  caveat === undefined ? { safety: 'safe' } : { safety: 'review', caveat };

function findingsOf({ files, change, kernel }: Program, gate?: Gate): Finding[] {
  const config = { ...DEFAULT_CONFIG, kernel, kernelStatedIn: KERNEL_FLAG };
  const usual = createContext(config, readerOf(files));
  const rules = usual.rules.filter(({ id }) => !id.startsWith('spdx-'));
  const context = { ...usual, rules, gate: gate ?? usual.gate };
  const changeOf = (text: string) =>
    change ? changeBetween(Buffer.from(text.replace(change.to, change.from)), Buffer.from(text)) : WHOLE_FILE;
  return Object.entries(files).flatMap(([path, text]) =>
    findingsIn(new SourceFile(path, text), changeOf(text), context),
  );
}

/** What users apply: all fixes, the safe ones, and one suggestion by itself. */
export function versionsOf(program: Program, gate?: Gate): Version[] {
  const findings = findingsOf(program, gate);
  const versionWith = (select: (findings: Finding[]) => Finding[], isRepeated: boolean): Version => {
    const first = apply(program.files, select(findings));
    const applied = [...first.applied];
    let last = first;
    for (let pass = 1; isRepeated && last.applied.length > 0; pass++) {
      if (pass > MOST_PASSES) throw new Error('The fixes never settle');
      last = apply(last.files, select(findingsOf({ ...program, files: last.files }, gate)));
      applied.push(...last.applied);
    }
    const safety = applied.every(isSafe) ? 'safe' : 'review';
    return { files: last.files, applied, safety, isComplete: first.applied.length === findings.length };
  };
  const versions = [
    versionWith((all) => all.filter(hasFix).slice(-1), false),
    versionWith((all) => all.filter(isSafe), program.isFixedAgain),
    versionWith((all) => all.filter(hasFix), program.isFixedAgain),
  ].filter(({ applied }) => applied.length > 0);
  return [...new Map(versions.map((version) => [JSON.stringify(version.files), version])).values()];
}

const hasFix = (finding: Finding) => editsOf(finding).length > 0;
const isSafe = ({ fix }: Finding) => fix?.safety === 'safe';

function apply(before: Files, chosen: readonly Finding[]) {
  const files = Object.entries(before).map(([path, text]) => ({
    path,
    bytes: Buffer.from(text),
    change: WHOLE_FILE,
  }));
  const { files: changed, fixed } = fixOnce(new Map(files.map((file) => [file.path, file])), chosen, chosen);
  const texts = changed.map(({ path, bytes }) => [path, Buffer.from(bytes).toString()]);
  return { files: { ...before, ...Object.fromEntries(texts) }, applied: fixed };
}

function readerOf(sources: Files): RepoReader {
  const objects = Object.keys(sources).flatMap((path) =>
    path.endsWith('.c') ? [path.replace(/c$/, 'o')] : [],
  );
  const files = new Map(Object.entries({ ...sources, Kbuild: `obj-m += ${objects.join(' ')}\n` }));
  return {
    read: (paths) =>
      paths.map((path) => {
        if (path === '') return { kind: 'folder', names: [...files.keys()].sort() };
        const text = files.get(path);
        return text === undefined ? null : { kind: 'file', id: text, text };
      }),
    including: (name) => [...files.keys()].filter((path) => files.get(path)!.includes(`#include "${name}"`)),
  };
}
