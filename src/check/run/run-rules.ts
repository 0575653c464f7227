import { linesOfSpan, type Change, type LineRange } from '../../analysis/change.js';
import { LimitExceeded } from '../../c/limits.js';
import { FilesNeeded, type RepoReader } from '../../c/reader.js';
import type { SourceFile } from '../../c/source-file.js';
import { evidentKind } from '../../kernel/code-kind.js';
import { Kernels } from '../../kernel/target.js';
import { rules } from '../../rules/index.js';
import type { Rule, RuleContext } from '../../rules/rule.js';
import { WHOLE_FILE } from '../change/change.js';
import { TouchedLines } from '../change/touched-lines.js';
import type { Config } from '../config/config.js';
import { suggestName } from '../config/nearest-name.js';
import { enabledRules, isCFile, readsPath } from '../config/select-files.js';
import type { Finding } from '../findings/finding.js';
import { binds, type RuleReport } from '../findings/in-context.js';
import { toFindings } from '../findings/to-findings.js';
import { gate, type Gate } from '../fixes/gate.js';
import { setAsideHabits } from '../set-aside/habit.js';
import { setAsideNotNew } from '../set-aside/not-new.js';
import { earnsComment, type CheckEarlier } from '../set-aside/set-aside.js';
import { likelyNeeds } from './likely-needs.js';

/** What all the files of one run share. */
export interface CheckContext {
  readonly rules: readonly Rule[];
  readonly config: Config;
  readonly kernels: Kernels;
  readonly gate: Gate;
  /** The paths that the change under review creates. */
  readonly added: ReadonlySet<string>;
}

export function createContext(
  config: Config,
  repository: RepoReader,
  added: ReadonlySet<string> = new Set(),
): CheckContext {
  return { rules: enabledRules(config), config, kernels: new Kernels(config, repository), gate, added };
}

export class RuleFailed extends Error {
  constructor(rule: Rule, cause: unknown) {
    super(`the rule ${rule.id} failed on it: ${String(cause)}`, { cause });
  }
}

/** @throws FilesNeeded with what all the rules need, so that one fetch serves them all. */
export function findingsIn(file: SourceFile, change: Change, context: CheckContext): Finding[] {
  const checkEarlier: CheckEarlier = (earlier, lines, ids) =>
    findingsOfRules(earlier, lines, { ...context, rules: context.rules.filter(({ id }) => ids.has(id)) });
  const findings = setAsideNotNew(findingsOfRules(file, change, context), file, change, checkEarlier);
  if (!findings.some(earnsComment) || context.kernels.treeVersion !== undefined) return findings;
  const yielding = context.rules.filter(({ id, modernForm }) => modernForm && !context.config.rules[id]);
  return setAsideHabits(findings, file, change, yielding, checkEarlier);
}

function findingsOfRules(file: SourceFile, change: Change, context: CheckContext): Finding[] {
  const touched = new TouchedLines(file, change);
  const ruleContext = contextForRules(file, change, touched, context);
  return toFindings(
    ruleContext,
    reportsOf(context.rules, ruleContext),
    touched,
    context.config,
    context.gate,
  );
}

function reportsOf(chosen: readonly Rule[], context: RuleContext): RuleReport[] {
  const kind = evidentKind(context.file);
  const reports: RuleReport[] = [];
  const needs: FilesNeeded[] = [];
  for (const rule of chosen) {
    if (!readsPath(rule, context.file.path) || !binds(rule, kind)) continue;
    try {
      for (const report of rule.check(context)) reports.push({ rule, report });
    } catch (error) {
      if (error instanceof FilesNeeded) needs.push(error);
      else throw error instanceof LimitExceeded ? error : new RuleFailed(rule, error);
    }
  }
  if (needs.length === 0) return reports;
  const paths = needs.flatMap((need) => need.paths);
  const likely =
    isCFile(context.file.path) && paths.some((path) => path.endsWith('.h')) ? likelyNeeds(context) : [];
  throw new FilesNeeded([...new Set([...paths, ...likely])]);
}

function contextForRules(
  file: SourceFile,
  change: Change,
  touched: TouchedLines,
  context: CheckContext,
): RuleContext {
  const { config, kernels, added } = context;
  const linesReportedBy = (id: string): LineRange[] | undefined => {
    const rule = rules.find((one) => one.id === id);
    // Some rules speak only of a change, and some only of a new file.
    const changes = change.added === 'all' ? [change] : [change, WHOLE_FILE];
    return (
      rule &&
      changes
        .flatMap((one) => reportsOf([rule], contextForRules(file, one, new TouchedLines(file, one), context)))
        .map(({ report }) => linesOfSpan(file, report))
    );
  };
  return {
    file,
    change,
    kernels,
    repository: kernels.repository,
    settings: {
      license: config.license,
      deprecated: config.deprecated,
      isNamed: (id) => config.rules[id] !== undefined,
    },
    otherRules: {
      linesReportedBy,
      suggest: (id) =>
        suggestName(
          id,
          rules.map((rule) => rule.id),
        ),
    },
    isKernelTree: () => kernels.treeVersion !== undefined,
    isAdded: (path) => added.has(path),
    mayBeTouched: (span) => touched.mayBeTouched(span),
  };
}
