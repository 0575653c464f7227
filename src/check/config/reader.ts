import { type Document, isMap, isNode, isScalar, LineCounter, parseDocument } from 'yaml';
import type * as z from 'zod/mini';
import { isOlder } from '../../kernel/releases.js';
import type { KernelSettings } from '../../kernel/target.js';
import { decode, formOf } from '../files/encoding.js';
import { MAX_CONFIG_BYTES } from '../limits.js';
import { ConfigError, type Config } from './config.js';
import { suggestName } from './nearest-name.js';
import { configSchema, retiredNameSchema, ruleLevelsSchema } from './schema.js';

const MAX_LISTED_MISTAKES = 10;
const MAX_QUOTED_CHARACTERS = 60;

interface Mistake {
  readonly keys: readonly PropertyKey[];
  readonly problem: string;
}

export function readConfig(bytes: Uint8Array, path: string): Config {
  const lineCounter = new LineCounter();
  const text = configText(bytes, path);
  // The core schema keeps `off` a string, whatever a %YAML directive says.
  const document = parseDocument(text, { schema: 'core', lineCounter, prettyErrors: false });
  // YAML reads `!drivers/ours` as a tag on an empty value, and only warns.
  const bareNegation = document.warnings.find(({ code }) => code === 'TAG_RESOLVE_FAILED');
  const [syntaxError = bareNegation] = document.errors;
  if (syntaxError) {
    const { line } = lineCounter.linePos(syntaxError.pos[0]);
    const source = text.split('\n')[line - 1]?.trim();
    const cause =
      syntaxError.code === 'MULTIPLE_DOCS' ? 'There is more than one document' : syntaxError.message;
    const hint = /(?:^-|[[,:])\s*!/.test(source ?? '') ? '. A pattern that starts with ! needs quotes.' : '';
    throw new ConfigError(
      `${path}:${line}: not valid YAML${source ? ` at ${quote(source)}` : ''}: ${cause}${hint}`,
    );
  }

  const data = toData(document, path);
  const parsed = configSchema.safeParse(data, { reportInput: true, jitless: true });
  const mistakes = parsed.success
    ? contradictions(parsed.data)
    : parsed.error.issues.flatMap(toMistakes).slice(0, MAX_LISTED_MISTAKES);
  if (parsed.success && mistakes.length === 0) {
    const kernelStatedIn = parsed.data.kernel === undefined ? undefined : path;
    return { ...parsed.data, kernelStatedIn, signoffStated: document.has('signoff') };
  }

  const lines = mistakes.map(({ keys, problem }) => {
    const { line } = lineCounter.linePos(offsetOf(document, keys));
    return `${path}:${Math.max(1, line)}: ${keys.length > 0 ? `\`${keyName(keys)}\`` : 'the file'} ${problem}`;
  });
  throw new ConfigError(lines.join('\n'));
}

function configText(bytes: Uint8Array, path: string): string {
  if (bytes.length > MAX_CONFIG_BYTES) {
    throw new ConfigError(`${path}: larger than the limit of ${MAX_CONFIG_BYTES / 1024 / 1024} MiB`);
  }
  const form = formOf(bytes);
  if (form === 'binary' || form === 'utf-32') throw new ConfigError(`${path}: not UTF-8 or UTF-16 text`);
  const text = form === 'text' ? decode(bytes).text : new TextDecoder(form).decode(bytes);
  return text.replace(/\r\n?/g, '\n');
}

function toData(document: Document, path: string): unknown {
  if (isMap(document.contents)) {
    // A key whose entries are all commented out is as good as absent.
    document.contents.items = document.contents.items.filter(
      ({ key, value }) =>
        !(isScalar(value) && value.value === null && Object.hasOwn(configSchema.shape, String(key))),
    );
    // As a number, 5.10 would be 5.1.
    for (const key of ['kernel', 'newestKernel']) {
      const kernel = document.get(key, true);
      if (isScalar(kernel) && typeof kernel.value === 'number') kernel.value = kernel.source;
    }
  }
  try {
    return document.toJS() ?? {};
  } catch (error) {
    const cause = error instanceof Error ? error.message : String(error);
    throw new ConfigError(`${path}: not valid YAML: ${cause}. A pattern that starts with * needs quotes.`);
  }
}

function contradictions({ kernel, newestKernel }: KernelSettings): Mistake[] {
  if (kernel === undefined || newestKernel === undefined || !isOlder(newestKernel, kernel)) return [];
  return [
    { keys: ['newestKernel'], problem: `must not be older than \`kernel\`, which is ${quote(kernel)}.` },
  ];
}

function toMistakes(issue: z.core.$ZodIssue): Mistake[] {
  if (issue.code !== 'unrecognized_keys') {
    const found = issue.input === undefined ? 'but is missing' : `not ${describeValue(issue.input)}`;
    return [{ keys: issue.path, problem: `${issue.message}, ${found}.` }];
  }
  const [parent] = issue.path;
  const schema =
    parent === undefined ? configSchema : parent === 'rules' ? ruleLevelsSchema : retiredNameSchema;
  return issue.keys.slice(0, MAX_LISTED_MISTAKES).map((key) => ({
    keys: [...issue.path, key],
    problem: `is not a known ${parent === 'rules' ? 'rule' : 'key'}. ${suggestName(key, Object.keys(schema.shape))}`,
  }));
}

function describeValue(value: unknown): string {
  if (value === null) return 'empty';
  if (typeof value === 'object') return Array.isArray(value) ? 'a list' : 'a mapping';
  return typeof value === 'string' ? quote(value) : JSON.stringify(value);
}

/** A no-break space pasted from a web page is spelt out, or the mistake could not be seen. */
function quote(text: string): string {
  const cut = text.length > MAX_QUOTED_CHARACTERS ? `${text.slice(0, MAX_QUOTED_CHARACTERS)}…` : text;
  const spellOut = (hidden: string): string => `\\u${hidden.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return JSON.stringify(cut).replace(/(?! )[\p{Z}\p{Cf}]/gu, spellOut);
}

function keyName(keys: readonly PropertyKey[]): string {
  const parts = keys.map((key) =>
    typeof key === 'number' ? `[${key}]` : `.${quote(String(key)).slice(1, -1)}`,
  );
  return parts.join('').slice(1);
}

/** Where the key stands, or else the nearest of its parents. */
function offsetOf(document: Document, keys: readonly PropertyKey[]): number {
  if (keys.length === 0) return 0;
  const parent = document.getIn(keys.slice(0, -1), true);
  const node = isMap(parent)
    ? parent.items.find(({ key }) => String(key) === keys.at(-1))?.key
    : document.getIn(keys, true);
  return isNode(node) && node.range ? node.range[0] : offsetOf(document, keys.slice(0, -1));
}
