import type { ExpectedFinding, InvalidCase, ValidCase } from '../rule-tester.js';

const HEAD =
  'void f(struct s *p, size_t n, size_t m, size_t k, size_t size, size_t count, int i, u16 w)\n{\n';

/** A function around one or more statements, which start on line 3. */
export const inFunction = (body: string) => `${HEAD}\t${body}\n}\n`;

type Options = Partial<Omit<ValidCase, 'code'>> & Partial<ExpectedFinding> & { after?: string };

/** `before` is accepted. Definitions in `after` follow the function, so that line numbers stay. */
export function accepts(before: string, { after = '', ...options }: Options = {}): ValidCase {
  return { name: before, code: inFunction(before) + after, ...options };
}

/** `before` has one finding, whose fix gives `fixed`; null for no fix. */
export function rewrites(before: string, fixed: string | null, options: Options = {}): InvalidCase {
  const { after = '', line = 3, endLine, severity, message, caveat, fix, ...rest } = options;
  const safety = fixed === null ? null : (fix ?? (caveat ? 'review' : 'safe'));
  return {
    name: before,
    code: inFunction(before) + after,
    findings: [{ line, endLine, severity, message, caveat, fix: safety }],
    ...(fixed !== null && { output: inFunction(fixed) + after }),
    ...rest,
  };
}
