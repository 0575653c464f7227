/** Turns modern code back into the deprecated form. Plain patterns, so as to share no blind spot with the rules. */

export interface OldForm {
  /** For grep: files that may hold the modern form. */
  readonly files: string;
  /** Global. The rule should report where a match starts. */
  readonly modern: RegExp;
  /** From the groups of the match. `variant` picks between equal spellings. */
  readonly old: (groups: readonly string[], variant: boolean) => string;
  /** The least share that must be restored, and restored by a `safe` fix. */
  readonly goal: { readonly restored: number; readonly safe: number };
}

const PLACE = String.raw`[a-z_]\w*(?:(?:\.|->)\w+)*`;
/** An argument with at most one level of brackets. */
const ARGUMENT = String.raw`(?:[^(),;"]|\([^();]*\)|"[^"\n]*")+`;
const pattern = (source: string): RegExp => new RegExp(source, 'g');

const boundedByItself = pattern(
  String.raw`(?<=;\n+\t+)strscpy\((${PLACE}),\s*(${ARGUMENT}),\s*sizeof\(\1\)\)(?=;)`,
);
const ASSIGNMENT = String.raw`${PLACE} [|+]?= [^\n;]*;\n`;

export const OLD_FORMS: Record<string, OldForm> = {
  'alloc-multiply': {
    files: 'kv?(calloc|malloc_array)',
    modern: pattern(
      String.raw`\b(devm_)?(kv?)(calloc|malloc_array)\(((?<=devm_\w+\()&?${PLACE},\s*|(?<!devm_\w+\())(${PLACE}),\s*(sizeof\((?![^()]*(?:char|[us]8)\))[^()]*\)),`,
    ),
    old: ([managed, heap, kind, device, count, size], variant) =>
      `${managed}${heap}${kind === 'calloc' ? 'zalloc' : 'malloc'}(${device}${variant ? `${count} * ${size}` : `${size} * ${count}`},`,
    goal: { restored: 0.95, safe: 0.95 },
  },
  'alloc-struct-size': {
    files: String.raw`alloc\(.*struct_size`,
    modern: pattern(
      String.raw`(?<=[\s*](${PLACE}) = (?:kv?[mz]alloc\(|devm_k[mz]alloc\(&?${PLACE}, ))struct_size\(\1, (\w+),\s*(${PLACE})\)(?=,)`,
    ),
    old: ([pointer, member, count], variant) =>
      `sizeof(*${pointer}) + ${count} * sizeof(${variant ? `*${pointer}->${member}` : `${pointer}->${member}[0]`})`,
    goal: { restored: 0.95, safe: 0.85 },
  },
  strcpy: {
    files: String.raw`strscpy\(.*sizeof`,
    modern: boundedByItself,
    old: ([destination, source]) => `strcpy(${destination}, ${source})`,
    goal: { restored: 0.95, safe: 0.85 },
  },
  strlcpy: {
    files: String.raw`strscpy\(.*sizeof`,
    modern: boundedByItself,
    old: ([destination, source]) => `strlcpy(${destination}, ${source}, sizeof(${destination}))`,
    goal: { restored: 0.95, safe: 0.95 },
  },
  'implicit-fallthrough': {
    files: 'fallthrough;',
    // Between plain assignments, where control surely goes on.
    modern: pattern(
      String.raw`(?<=:\n(?:\t+${ASSIGNMENT})+)\t+fallthrough;\n(?=\t+case [^\n]*:\n\t+${ASSIGNMENT})`,
    ),
    old: () => '',
    goal: { restored: 0.95, safe: 0 },
  },
  'zero-length-array': {
    files: String.raw`\w\[\];`,
    modern: /(?<=;\n+\t\w[\w \t*]*\w)\[\](?=;\n\};)/g,
    old: () => '[0]',
    goal: { restored: 0.95, safe: 0.8 },
  },
  'spdx-missing': {
    files: 'is free software|Permission is hereby granted',
    modern: /^\/\/ SPDX-\S+ \S+\n(?=[^]{0,2000}(?:is free software|Permission is hereby granted))/g,
    old: () => '',
    goal: { restored: 0.95, safe: 0 },
  },
  'spdx-style': {
    files: '^// SPDX',
    modern: /^\/\/ (SPDX-\S+ \S+)(?=\n)/g,
    old: ([tag]) => `/* ${tag} */`,
    goal: { restored: 0.95, safe: 0.95 },
  },
};
