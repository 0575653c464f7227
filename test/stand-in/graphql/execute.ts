import { schema as published } from '@octokit/graphql-schema';
import { buildClientSchema, execute, GraphQLError, parse, validate, type DocumentNode } from 'graphql';
import { authorize } from '../access.js';
import type { Actor } from '../accounts.js';
import type { StandIn } from '../index.js';
import { Absent, Refusal } from '../refusal.js';
import { remember } from '../values.js';
import { MUTATIONS } from './mutations.js';
import { actorNode, type Context } from './nodes.js';
import { repositoryNode } from './repository.js';

const schema = buildClientSchema((published.json as any).data ?? published.json, { assumeValid: true });
const documents = new Map<string, { document?: DocumentNode; errors: readonly GraphQLError[] }>();

const QUERIES = {
  viewer: (_: unknown, { actor }: Context) => ({ ...actorNode(actor.user), login: actor.user!.login }),
  repository({ owner, name }: any, { github, actor }: Context) {
    const repository = github.repositories.get(`${owner}/${name}`);
    if (!repository)
      throw new Refusal(404, `Could not resolve to a Repository with the name '${owner}/${name}'.`);
    authorize(actor, repository, 'metadata:read');
    return repositoryNode(repository);
  },
};

function compile(query: string) {
  return remember(documents, query, () => {
    try {
      const document = parse(query);
      return { document, errors: validate(schema, document) };
    } catch (error) {
      return { errors: [error as GraphQLError] };
    }
  });
}

export function graphqlOperationName(query: unknown) {
  const definitions: readonly any[] = compile(String(query)).document?.definitions ?? [];
  const mutation = definitions.find(({ operation }) => operation === 'mutation');
  return mutation ? `graphql/${mutation.selectionSet.selections[0].name.value}` : 'graphql';
}

export async function runGraphql(github: StandIn, actor: Actor, body: any) {
  if (!actor.user) throw new Refusal(401, 'This endpoint requires you to be authenticated.');
  const { document, errors: invalid } = compile(String(body?.query));
  if (!document || invalid.length > 0) return { body: { errors: invalid }, isRefused: true };
  const { data, errors } = await execute({
    schema,
    document,
    rootValue: { ...QUERIES, ...MUTATIONS },
    contextValue: { github, actor },
    variableValues: body.variables,
    operationName: body.operationName,
    fieldResolver(source, args, context, { fieldName, parentType }) {
      const field = source[fieldName];
      if (field === undefined) throw new GraphQLError(`The stand-in lacks ${parentType.name}.${fieldName}`);
      return typeof field === 'function' ? field(args, context) : field;
    },
  });
  const isRefused = errors?.some(({ originalError }) => !(originalError instanceof Absent));
  return { body: { data, errors: errors?.map(errorJson) }, isRefused };
}

function errorJson(error: GraphQLError) {
  const cause = error.originalError;
  return { ...error.toJSON(), type: cause instanceof Refusal ? cause.type : undefined };
}
