import type { Provider } from '../../src/provider/protocol/provider';
import type { Block, Type } from '../../src/provider/protocol/schema';
import { type Fact, fact, type Mode } from './facts';

function attributeFact(name: string, type: Type, mode: Mode): Fact {
  if (typeof type === 'string') return fact(name, [], mode, [type]);
  const inner = mode === 'maybe' ? 'maybe' : 'optional';
  const parts = type[0] === 'object' ? Object.entries(type[1]) : ([['[]', type[1]]] as const);
  return fact(
    name,
    parts.map(([part, each]) => attributeFact(part, each, inner)),
    mode,
    [type[0]],
  );
}

function blockFacts({ attributes, blocks }: Block): Fact[] {
  return [
    ...Object.entries(attributes).map(([name, { type, required, optional }]) =>
      attributeFact(name, type, required ? 'required' : optional ? 'optional' : 'maybe'),
    ),
    ...Object.entries(blocks).map(([name, block]) =>
      fact(name, blockFacts(block), block.minItems ? 'required' : 'optional', ['block']),
    ),
  ];
}

export function providerFacts({ schema, resources, dataSources }: Provider): Fact[] {
  return [
    fact('configuration', blockFacts(schema)),
    ...Object.entries(resources).map(([name, type]) => fact(`resource ${name}`, blockFacts(type.schema))),
    ...Object.entries(dataSources).map(([name, type]) => fact(`data ${name}`, blockFacts(type.schema))),
  ];
}
