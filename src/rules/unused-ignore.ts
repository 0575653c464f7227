import { commentsCovering, ignoreCommentsIn, type IgnoreComment } from '../analysis/ignore-comments.js';
import { remembered } from '../c/once.js';
import { code } from '../c/quoting.js';
import { deprecatedLink } from '../kernel/links.js';
import { maySpdxApply } from '../licence/file-kind.js';
import type { Rule } from './rule.js';

const ID = 'unused-ignore';

export const unusedIgnore: Rule = {
  id: ID,
  severity: 'notice',
  summary: 'An `allocfix-ignore` comment that silences nothing',
  link: deprecatedLink(),
  kernelOnly: false,
  appliesTo: maySpdxApply,
  check(context) {
    const comments = ignoreCommentsIn(context.file).filter((comment) => context.mayBeTouched(comment));
    const usedByRule = new Map<string, ReadonlySet<IgnoreComment> | undefined>();
    const problemWith = (comment: IgnoreComment, rule: string): string | undefined => {
      if (rule === ID) return undefined;
      const used = remembered(usedByRule, rule, () => {
        const reported = context.otherRules.linesReportedBy(rule);
        return reported && new Set(reported.flatMap((lines) => commentsCovering(context.file, lines)));
      });
      if (!used)
        return `${code(rule)} is not a rule, so this comment silences nothing. ${context.otherRules.suggest(rule)}`;
      if (used.has(comment)) return undefined;
      return `${code(rule)} reports nothing on this line or the next. Remove it from the comment, or move the comment to the finding.`;
    };
    return comments.flatMap((comment) => {
      const problems =
        comment.rules.length === 0
          ? ['This comment names no rule, so it silences nothing. Write `allocfix-ignore RULE: reason`.']
          : comment.rules.flatMap((rule) => problemWith(comment, rule) ?? []);
      return problems.map((message) => ({ start: comment.start, end: comment.end, message }));
    });
  },
};
