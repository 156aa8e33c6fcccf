import type { JsonSchema } from '../generate/json-schema';
import { type Fact, fact, type Mode } from './facts';

export const nameIn = ($ref: string): string => $ref.replace('#/components/schemas/', '');

function typesOf({ $ref, type = 'any', enum: values, anyOf }: JsonSchema): string[] {
  if (anyOf) return [...new Set(anyOf.flatMap(typesOf))];
  return $ref ? [nameIn($ref)] : (values?.map((value) => JSON.stringify(value)) ?? [type].flat());
}

/** Tells the objects of a union apart: by their fixed values, or else by the keys that they require. */
function labelOf({ properties = {}, required = [] }: JsonSchema): string {
  return `{${(properties.kind?.enum ?? required).toSorted().join(', ')}}`;
}

function partsOf(schema: JsonSchema, isGiven: boolean): Fact[] {
  const { anyOf = [], properties = {}, required = [], items, additionalProperties: values } = schema;
  const [sure, unsure] = isGiven ? (['required', 'optional'] as const) : (['always', 'maybe'] as const);
  const isAmbiguous = anyOf.filter((each) => each.properties).length > 1;
  return [
    ...anyOf.flatMap((each) =>
      isAmbiguous && each.properties ? [fact(labelOf(each), partsOf(each, isGiven))] : partsOf(each, isGiven),
    ),
    ...Object.entries(properties).map(([name, each]) =>
      schemaFact(name, each, required.includes(name) ? sure : unsure),
    ),
    ...(items ? [schemaFact('[]', items, unsure)] : []),
    ...(typeof values === 'object' ? [schemaFact('*', values, unsure)] : []),
    ...(schema.default === undefined ? [] : [fact(`default ${JSON.stringify(schema.default)}`)]),
  ];
}

export function schemaFact(name: string, schema: JsonSchema, mode: Mode): Fact {
  return fact(name, partsOf(schema, mode === 'required' || mode === 'optional'), mode, typesOf(schema));
}
