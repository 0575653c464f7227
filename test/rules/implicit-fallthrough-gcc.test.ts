import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterAll, describe, expect, it } from 'vitest';
import { implicitFallthrough } from '../../src/rules/implicit-fallthrough/implicit-fallthrough.js';
import { fixedText, runRule } from './rule-tester.js';

const PRELUDE = `#define fallthrough __attribute__((__fallthrough__))
#define LEAVE(value) do { return value; } while (0)
#define LEAVE_IF(test) do { if (test) return 1; } while (0)
#define ON(number) case number
int test(void);
void work(void);
void passed(int line);
void give_up(void) __attribute__((noreturn));
`;

const FUNCTIONS = 80;
const CONFIGURATIONS = [[], ['-DONE'], ['-DTWO'], ['-DONE', '-DTWO']];

const indent = (lines: string[]) => lines.map((line) => (line.startsWith('#') ? line : `\t${line}`));

const jump = fc.constantFrom(
  'break;',
  'break;',
  'continue;',
  'return 2;',
  'goto out;',
  'give_up();',
  'LEAVE(3);',
);
const plain = fc.constantFrom('work();', 'sum += test();', 'LEAVE_IF(test());');

/** No code follows a jump, since gcc warns of a fall from dead code too. */
const { body } = fc.letrec<{ body: string[]; last: string[] }>((tie) => ({
  body: fc.tuple(fc.array(plain, { maxLength: 1 }), tie('last')).map((parts) => parts.flat()),
  last: fc.oneof(
    { maxDepth: 3 },
    fc.oneof(jump, plain).map((line) => [line]),
    jump.map((line) => [line]),
    tie('body').map((then) => ['if (test()) {', ...indent(then), '}']),
    fc
      .tuple(tie('body'), tie('body'))
      .map(([then, otherwise]) => ['if (test()) {', ...indent(then), '} else {', ...indent(otherwise), '}']),
    tie('body').map((inner) => ['{', ...indent(inner), '}']),
    fc
      .tuple(fc.constantFrom('while (test()) {', 'for (;;) {'), tie('body'))
      .map(([head, inner]) => [head, '\twork();', ...indent(inner), '}']),
    fc
      .tuple(fc.constantFrom('case 0:', 'default:'), tie('body'))
      .map(([label, inner]) => ['switch (test()) {', label, ...indent(inner), '}']),
    fc
      .tuple(
        fc.constantFrom('#ifdef ONE', '#ifndef TWO', '#if defined(ONE) && defined(TWO)'),
        tie('body'),
        tie('body'),
      )
      .map(([head, then, otherwise]) => [head, ...then, '#else', ...otherwise, '#endif']),
  ),
}));

const cases = fc.array(
  fc.record({ body, isMacro: fc.boolean(), guard: fc.constantFrom('', '', '', '#ifdef ONE', '#ifdef TWO') }),
  { minLength: 2, maxLength: 4 },
);

function program(seed: number) {
  const functions = fc.sample(cases, { seed, numRuns: FUNCTIONS }).map((list, index) => {
    const lines = list.flatMap(({ body, isMacro, guard }, number) => {
      const whole = [isMacro ? `ON(${number}):` : `case ${number}:`, '\twork();', ...indent(body)];
      return guard ? [guard, ...whole, '#endif'] : whole;
    });
    const loop = [
      'while (test()) {',
      ...indent(['switch (test()) {', ...lines, 'default:', '\twork();', '}']),
      '}',
    ];
    return [`int f${index}(int sum)`, '{', ...indent(loop), 'out:', '\treturn sum;', '}', ''].join('\n');
  });
  return PRELUDE + functions.join('\n');
}

/** Calls each function many times, with `test()` tossing a coin and endless loops cut short. */
const DRIVER = `
#include <setjmp.h>
#include <stdio.h>
#include <stdlib.h>
static jmp_buf top;
static int steps;
static char seen[100000];
void give_up(void) { longjmp(top, 1); }
void work(void) { if (++steps > 60) give_up(); }
int test(void) { work(); return rand() % 2 ? rand() % 4 + 1 : 0; }
void passed(int line) { if (!seen[line]++) printf("%d\\n", line); seen[line] = 1; }
static void attempt(int (*function)(int)) { steps = 0; if (!setjmp(top)) function(0); }
int main(void) {
	for (int round = 0; round < 2000; round++) {
		${Array.from({ length: FUNCTIONS }, (_, index) => `attempt(f${index});`).join(' ')}
	}
}
`;

const folder = mkdtempSync(join(tmpdir(), 'allocfix-fallthrough-'));
afterAll(() => rmSync(folder, { recursive: true }));

function run(command: string, args: string[], input = '') {
  const result = spawnSync(command, args, {
    input,
    encoding: 'utf8',
    timeout: 60_000,
    env: { ...process.env, LC_ALL: 'C' },
  });
  expect(result.status, result.stderr).toBe(0);
  return result;
}

function warningsOf(code: string) {
  const options = ['-Wimplicit-fallthrough=5', '-fno-diagnostics-show-caret', '-ftrack-macro-expansion=0'];
  const output = ['-S', '-o', join(folder, 'out.s'), '-xc', '-'];
  return CONFIGURATIONS.map((flags) => run('gcc', [...options, ...flags, ...output], code).stderr).join('');
}

/** The lines of the labels that gcc says are run into. */
function enteredLabels(warnings: string) {
  return new Set([...warnings.matchAll(/:(\d+):\d+: note: here/g)].map((match) => Number(match[1])));
}

/** The lines of the outer labels that the running program reaches from above. */
function labelsRunInto(code: string) {
  const probed = code.replace(/^\t\t(?=case|default|ON)/gm, 'passed(__LINE__); ');
  const binary = join(folder, 'program');
  const lines = CONFIGURATIONS.flatMap((flags) => {
    run('gcc', ['-w', ...flags, '-o', binary, '-xc', '-'], probed + DRIVER);
    return run(binary, []).stdout.trim().split('\n').map(Number);
  });
  return new Set(lines);
}

describe.each([1, 2])('implicit-fallthrough on generated switches, seed %i', { timeout: 120_000 }, (seed) => {
  const code = program(seed);
  const reportedIn = (text: string) =>
    runRule(implicitFallthrough, { code: text }).map(({ endLine }) => endLine);

  it('reports only labels that the compiled program does run into', () => {
    const [reported, entered] = [reportedIn(code), labelsRunInto(code)];
    expect(reported.length).toBeGreaterThan(FUNCTIONS);
    expect(reported.filter((line) => !entered.has(line))).toEqual([]);
  });

  it('leaves gcc nothing to warn of once its fixes are applied', () => {
    expect(enteredLabels(warningsOf(code)).size).toBeGreaterThan(FUNCTIONS);
    expect(warningsOf(fixedText(implicitFallthrough, { code }))).toBe('');
  });
});
