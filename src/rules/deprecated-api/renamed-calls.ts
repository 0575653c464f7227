/** Retired calls whose successor takes the same arguments. */
import { isAvailable } from '../../analysis/obligations/names.js';
import { callAt, findCalls, type Call } from '../../c/calls.js';
import { code } from '../../c/quoting.js';
import { rewriteCall } from '../../c/rewrite-call.js';
import type { SourceFile } from '../../c/source-file.js';
import type { Splice } from '../../c/text.js';
import { placesOf } from '../../c/word-index.js';
import { buildAt } from '../../kernel/build.js';
import { RCU_FLAVOURS } from '../../kernel/retired-calls.js';
import type { Report, RetiredName, RuleContext } from '../rule.js';

const LONGEST_REASON = 500;

export function checkRcuFlavours(context: RuleContext): Report[] {
  const calls = findCalls(context.file, RCU_FLAVOURS).filter((call) => context.mayBeTouched(call));
  return calls.map((call): Report => {
    const { name, start, end } = call;
    const use = RCU_FLAVOURS.get(name) ?? '';
    const problem = `\`${name}()\` belongs to an RCU flavour that Linux 4.20 merged into the plain one, and 5.1 removed it.`;
    const report = { start, end, retired: name, remedies: ['consolidated-rcu'] };
    if (!buildAt(context, start).has('consolidated-rcu')) {
      const advice = `On your older target \`${use}()\` does not wait for the same readers, so change it only when you move on.`;
      return { ...report, message: `${problem} ${advice}` };
    }
    const splices = renamed(context.file, call, use);
    const relies = [
      isAvailable('consolidated-rcu', start, `a \`${use}()\` that waits for these readers too`),
    ];
    return {
      ...report,
      message: `${problem} Use \`${use}()\`, which waits for the same readers.`,
      fix: splices && { splices, relies },
    };
  });
}

export function checkRepositoryNames(context: RuleContext): Report[] {
  const { file, settings } = context;
  const entries = new Map(settings.deprecated.map((entry) => [entry.name, entry]));
  return [...entries.values()].flatMap((entry) => {
    const { name } = entry;
    const use = successorOf(entry, entries);
    const calls = placesOf(file, name).flatMap((start) => callAt(file, start, name) ?? []);
    const advice = use === undefined ? 'Do not add new calls.' : `Use ${code(`${use}()`)}.`;
    const message = `This repository has retired ${code(`${name}()`)}${reason(entry)} ${advice}`;
    // The successor may itself be provided through the retired call.
    const isWanted = (call: Call): boolean =>
      context.mayBeTouched(call) && (use === undefined || !buildAt(context, call.start).standsInFor([use]));
    return calls.filter(isWanted).map((call): Report => {
      const { start, end } = call;
      const splices = use === undefined ? undefined : renamed(file, call, use);
      const caveat = `Confirm that ${code(`${use}()`)} is declared here and does the same with these arguments.`;
      return { start, end, message, fix: splices && { relies: [], splices, caveat } };
    });
  });
}

/** Only a call over several lines needs laying out. */
export function renamed(file: SourceFile, call: Call, name: string): Splice[] | undefined {
  if (file.lineOf(call.start) !== file.lineOf(call.end - 1)) return rewriteCall(file, call, { name });
  return [{ start: call.start, end: call.start + call.name.length, text: name }];
}

/** Passes over successors that are retired in turn. Undefined for a circle or a dead end. */
function successorOf(entry: RetiredName, entries: ReadonlyMap<string, RetiredName>): string | undefined {
  let { use } = entry;
  for (let steps = 0; use !== undefined && steps <= entries.size; steps++) {
    const next = entries.get(use);
    if (!next) return /^[A-Za-z_]\w*$/.test(use) ? use : undefined;
    use = next.use;
  }
  return undefined;
}

/** The maintainers' own words, on one line, as the end of a sentence. */
function reason({ why = '' }: RetiredName): string {
  const line = why.replace(/[\s\p{Cc}]+/gu, ' ').trim();
  if (line === '') return '.';
  const letters = [...line];
  if (letters.length > LONGEST_REASON) return `: ${letters.slice(0, LONGEST_REASON).join('')}…`;
  return `: ${line}${/[.!?]$/.test(line) ? '' : '.'}`;
}
