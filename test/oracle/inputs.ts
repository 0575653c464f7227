export interface Input {
  readonly numbers?: readonly (number | bigint)[];
  readonly text?: string;
  /** Every allocation fails. */
  readonly isStarved?: boolean;
  /** So large, or so negative for a count, that the old arithmetic may wrap. */
  readonly mayWrap?: boolean;
  /** So usual that no caveat of a `review` fix is about it. */
  readonly isOrdinary?: boolean;
}

const LIMITS = [
  -1n,
  0xffn,
  0xffffn,
  1n << 16n,
  1n << 30n,
  (1n << 31n) - 1n,
  (1n << 32n) - 1n,
  1n << 62n,
  -4n,
];

const counts: Input[] = [
  ...[
    [3, 2, 1],
    [5, 3, 2],
    [4, 4, 3],
  ].map((numbers) => ({ numbers, isOrdinary: true })),
  ...[
    [0, 0, 0],
    [1, 1, 1],
    [0, 3, 1],
    [3, 0, 2],
    [1, 2, 5],
    [2, 5, 0],
  ].map((numbers) => ({ numbers })),
  { numbers: [3, 2, 1], isStarved: true },
];

const ALPHABET = 'abcdefghijklmnopqrstuvwxyz0123456789';

export const INPUTS = {
  counts,
  sizes: [
    ...counts,
    ...LIMITS.flatMap((limit) => [
      [limit, 2, 1],
      [3, limit, 2],
      [limit, limit, limit],
    ]).map((numbers) => ({ numbers, mayWrap: true })),
  ],
  texts: [
    ...[0, 1, 2, 3, 4, 6, 7, 8, 9, 15, 16, 17, 36].flatMap((length) =>
      [8, 1, 0].map((room) => ({
        text: ALPHABET.slice(0, length),
        numbers: [room, length % 2, 1],
        isOrdinary: room === 8 && length < 3,
      })),
    ),
    { text: 'ab', numbers: [8, 1, 1], isStarved: true },
  ],
  numerals: [
    ...['0', '3', '17\n', '010', '100'].map((text) => ({ text, numbers: [1, 1], isOrdinary: true })),
    ...['-1', '-128', '256', '65536', '4294967295', '', '7 kB'].map((text) => ({ text, numbers: [1, 0] })),
  ],
  tosses: Array.from({ length: 400 }, (_, seed) => ({ numbers: [seed], isOrdinary: true })),
} satisfies Record<string, Input[]>;

export type InputSet = keyof typeof INPUTS;

export const INPUT_TABLES = Object.entries<Input[]>(INPUTS)
  .map(([name, inputs]) => `const struct input ${name}_[] = {\n${inputs.map(initialiser).join(',\n')}\n};\n`)
  .join('');

function initialiser({ numbers: [a = 0, b = 0, c = 0] = [], text = '', isStarved = false }: Input): string {
  return `{ ${a}ll, ${b}ll, ${c}ll, ${JSON.stringify(text)}, ${Number(isStarved)} }`;
}
