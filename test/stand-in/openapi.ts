import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { Ajv, type ValidateFunction } from 'ajv';
import addFormats from 'ajv-formats';
import { Refusal } from './refusal.js';
import { remember } from './values.js';

export interface Operation {
  id: string;
  method: string;
  pattern: RegExp;
  names: string[];
  parameters: any[];
  requestBody: any;
}

const DESCRIPTION = createRequire(import.meta.url).resolve('@octokit/openapi/generated/api.github.com.json');
const { paths, components } = JSON.parse(readFileSync(DESCRIPTION, 'utf8'));
const ajv = addFormats.default(new Ajv({ strict: false, logger: false }));
const coercingAjv = addFormats.default(new Ajv({ strict: false, logger: false, coerceTypes: true }));
const validators = new Map<string, ValidateFunction>();

function dereference(node: any) {
  const [, , kind, name] = node.$ref?.split('/') ?? [];
  return kind ? components[kind][name] : node;
}

/** GitHub ignores a field that it does not know. Here it is an error, since it is surely a mistake. */
function strictSchema(node: any): any {
  const schema = { ...dereference(node) };
  if (schema.items) schema.items = strictSchema(schema.items);
  if (!schema.type) delete schema.nullable;
  if (schema.properties) {
    const properties = Object.entries(schema.properties).map(([name, each]) => [name, strictSchema(each)]);
    return { additionalProperties: false, ...schema, properties: Object.fromEntries(properties) };
  }
  return schema;
}

const literalLength = (path: string) => path.replace(/\{.*?\}/g, '').length;

const OPERATIONS: Operation[] = Object.keys(paths)
  .sort((a, b) => literalLength(b) - literalLength(a))
  .flatMap((path) =>
    Object.entries<any>(paths[path]).map(
      ([method, { operationId, requestBody, parameters: listed = [] }]) => {
        const parameters = listed.map(dereference);
        const names: string[] = [];
        const source = path.replaceAll('.', '\\.').replace(/\{(.*?)\}/g, (_, name) => {
          names.push(name);
          const { schema, 'x-multi-segment': isLong } =
            parameters.find((each: any) => each.name === name) ?? {};
          return isLong ? '(.*)' : schema?.type === 'integer' ? '(\\d+)' : '([^/]+)';
        });
        const pattern = new RegExp(`^${source}$`);
        return { id: operationId, method: method.toUpperCase(), pattern, names, parameters, requestBody };
      },
    ),
  )
  // `contents/{path}` takes any path, even one that ends like another route.
  .sort((a, b) => Number(b.id === 'repos/get-content') - Number(a.id === 'repos/get-content'))
  .map((each) =>
    each.id === 'repos/get-content'
      ? { ...each, pattern: /^\/repos\/([^/]+)\/([^/]+)\/contents(?:\/|$)(.*)$/ }
      : each,
  );

export function findOperation(method: string, path: string) {
  return OPERATIONS.find((operation) => operation.method === method && operation.pattern.test(path));
}

/** Returns the path's and the query's parameters. Those of the query get their types. */
export function validateRequest(operation: Operation, path: string, search: URLSearchParams, body: unknown) {
  const query = Object.fromEntries(search);
  check(coercingAjv, `${operation.id} query`, query, () => {
    const inQuery = operation.parameters.filter((each) => each.in === 'query');
    return {
      type: 'object',
      properties: Object.fromEntries(inQuery.map((each) => [each.name, each.schema])),
      required: inQuery.filter((each) => each.required).map((each) => each.name),
    };
  });
  check(ajv, `${operation.id} body`, body ?? {}, () => {
    return operation.requestBody?.content['application/json'].schema ?? { type: 'object', properties: {} };
  });
  const values = operation.pattern.exec(path)!.slice(1);
  const inPath = operation.names.map((name, index) => [name, decodeURIComponent(values[index])]);
  return { ...query, ...Object.fromEntries(inPath) };
}

function check(compiler: Ajv, name: string, value: unknown, schema: () => object) {
  const validate = remember(validators, name, () => compiler.compile(strictSchema(schema())));
  if (validate(value)) return;
  const errors = validate.errors!.map(
    (e) => `${name}${e.instancePath} ${e.message} ${JSON.stringify(e.params)}`,
  );
  throw new Refusal(422, 'Invalid request.', errors);
}
