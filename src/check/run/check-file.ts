import type { Change } from '../../analysis/change.js';
import { LimitExceeded } from '../../c/limits.js';
import { FilesNeeded, type RepoReader } from '../../c/reader.js';
import { SourceFile } from '../../c/source-file.js';
import { evidentKind } from '../../kernel/code-kind.js';
import { fileBuildOf } from '../../kernel/file-build.js';
import { Kernels, type TargetKernel } from '../../kernel/target.js';
import type { Rule, RuleContext } from '../../rules/rule.js';
import { TouchedLines } from '../change/touched-lines.js';
import type { Config } from '../config/config.js';
import { enabledRules, isCFile, readsPath } from '../config/select-files.js';
import { decode, formOf } from '../files/encoding.js';
import type { ChangedFile } from '../files/repository.js';
import type { Finding } from '../findings/finding.js';
import { binds, type RuleReport } from '../findings/in-context.js';
import { toFindings } from '../findings/to-findings.js';
import { gate, type Gate } from '../fixes/gate.js';
import { MAX_FILE_BYTES, TOO_LARGE } from '../limits.js';

/** What all the files of one run share. */
export interface CheckContext {
  readonly rules: readonly Rule[];
  readonly config: Config;
  readonly kernels: Kernels;
  readonly gate: Gate;
}

export type Outcome =
  | { readonly kind: 'checked'; readonly findings: readonly Finding[]; readonly target?: TargetKernel }
  | { readonly kind: 'skipped'; readonly reason: string }
  /** Nothing that a rule is meant for, such as a symbolic link or a firmware image. */
  | { readonly kind: 'not-source' }
  | { readonly kind: 'waiting'; readonly needs: readonly string[] };

export function createContext(config: Config, repository: RepoReader): CheckContext {
  return { rules: enabledRules(config), config, kernels: new Kernels(config, repository), gate };
}

/** Never throws: whatever goes wrong becomes the reason that this one file was skipped. */
export function checkFile({ path, bytes, change }: ChangedFile, context: CheckContext): Outcome {
  const form = formOf(bytes);
  if (form === 'binary' && !isCFile(path)) return { kind: 'not-source' };
  if (bytes.length > MAX_FILE_BYTES) return skipped(TOO_LARGE);
  if (form === 'binary') return skipped('it is binary: it holds NUL bytes');
  if (form !== 'text') return skipped(`it is encoded as ${form.slice(0, 6).toUpperCase()}; save it as UTF-8`);
  const { text } = decode(bytes);
  // A compiler ends a line there and git does not, so no line number would be right for both.
  if (!text.trimEnd().includes('\n') && text.trimEnd().includes('\r')) {
    return skipped('its lines end in a bare CR; save it with LF or CRLF line ends');
  }

  try {
    const file = new SourceFile(path, text);
    const findings = findingsIn(file, change, context);
    const target = findings.length > 0 ? fileBuildOf(context.kernels)(file).knownTarget : undefined;
    return { kind: 'checked', findings, ...(target && { target }) };
  } catch (error) {
    if (error instanceof FilesNeeded) return { kind: 'waiting', needs: error.paths };
    return skipped(error instanceof LimitExceeded ? error.message : describeFailure(error));
  }
}

export function skipped(reason: string): Outcome {
  return { kind: 'skipped', reason };
}

class RuleFailed extends Error {
  constructor(rule: Rule, cause: unknown) {
    super(`the rule ${rule.id} failed on it: ${String(cause)}`, { cause });
  }
}

function describeFailure(error: unknown): string {
  return error instanceof RuleFailed ? error.message : `the check failed: ${String(error)}`;
}

/** @throws FilesNeeded with what all the rules need, so that one fetch serves them all. */
export function findingsIn(file: SourceFile, change: Change, context: CheckContext): Finding[] {
  const { config, kernels } = context;
  const kind = evidentKind(file);
  const touched = new TouchedLines(file, change);
  const ruleContext: RuleContext = {
    file,
    change,
    kernels,
    repository: kernels.repository,
    settings: {
      license: config.license,
      deprecated: config.deprecated,
      isNamed: (id) => config.rules[id] !== undefined,
    },
    isKernelTree: () => kernels.treeVersion !== undefined,
    mayBeTouched: (span) => touched.mayBeTouched(span),
  };

  const reports: RuleReport[] = [];
  const needs: FilesNeeded[] = [];
  for (const rule of context.rules) {
    if (!readsPath(rule, file.path) || !binds(rule, kind)) continue;
    try {
      for (const report of rule.check(ruleContext)) reports.push({ rule, report });
    } catch (error) {
      if (error instanceof FilesNeeded) needs.push(error);
      else throw error instanceof LimitExceeded ? error : new RuleFailed(rule, error);
    }
  }
  if (needs.length > 0) throw new FilesNeeded([...new Set(needs.flatMap(({ paths }) => paths))]);
  return toFindings(ruleContext, reports, touched, config, context.gate);
}
