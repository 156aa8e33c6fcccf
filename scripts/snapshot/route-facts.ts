import type { JsonSchema } from '../generate/json-schema';
import { type Fact, fact } from './facts';
import { nameIn, schemaFact } from './schema-facts';

type Content = Readonly<Record<string, { readonly schema?: JsonSchema }>>;

interface Operation {
  readonly 'x-policy-operation'?: string;
  readonly 'x-audience'?: string;
  readonly parameters?: readonly { name?: string; in?: string; required?: boolean; schema?: JsonSchema }[];
  readonly requestBody?: { readonly content: Content };
  readonly responses: Readonly<Record<string, { readonly headers?: object; readonly content?: Content }>>;
}

export interface OpenApi {
  readonly paths: Readonly<Record<string, Readonly<Record<string, Operation>>>>;
  readonly components: { readonly schemas: Readonly<Record<string, JsonSchema>> };
}

function answerFacts({ responses }: Operation): Fact[] {
  return Object.entries(responses).map(([status, { headers = {}, content = {} }]) =>
    fact(`answer ${status}`, [
      ...Object.keys(headers).map((name) => fact(`header ${name}`)),
      ...Object.entries(content).map(([type, { schema = {} }]) => schemaFact(type, schema, 'always')),
    ]),
  );
}

/** What each route takes is spelt out under it. Answers name their schemas, which are listed once. */
export function routeFacts({ paths, components: { schemas } }: OpenApi): Fact[] {
  const spelt = new Set<string>();
  const speltOut = (schema: JsonSchema): JsonSchema =>
    JSON.parse(JSON.stringify(schema), (_, value: JsonSchema | null) => {
      if (!value?.$ref) return value;
      spelt.add(nameIn(value.$ref));
      return speltOut(schemas[nameIn(value.$ref)] ?? {});
    }) as JsonSchema;

  function operationFacts(operation: Operation): Fact[] {
    const { 'x-policy-operation': name, 'x-audience': audience, parameters = [], requestBody } = operation;
    const body = requestBody?.content['application/json']?.schema;
    const query = parameters.filter((parameter) => parameter.in === 'query');
    return [
      ...(name ? [fact(`operation ${name}`), fact(`for ${audience}`)] : []),
      ...query.map((each) => schemaFact(`?${each.name}`, each.schema ?? {}, each.required ? 'required' : 'optional')),
      ...(body ? [schemaFact('body', speltOut(body), body.required ? 'required' : 'optional')] : []),
      ...answerFacts(operation).filter((answer) => answer.name !== 'answer default'),
    ];
  }

  const routes = Object.entries(paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, operation]) =>
      fact(`${path.replace(/\{\w+\}/g, '{}')} ${method.toUpperCase()}`, operationFacts(operation)),
    ),
  );
  const answered = Object.entries(schemas).filter(([name]) => !spelt.has(name));
  return [...routes, ...answered.map(([name, schema]) => schemaFact(`schema ${name}`, schema, 'always'))];
}
