/** A type in Terraform's own JSON notation. */
export type Type =
  'string' | 'number' | 'bool' | readonly ['list' | 'map', Type] | readonly ['object', Readonly<Record<string, Type>>];

export interface Attribute {
  readonly type: Type;
  readonly description: string;
  readonly required?: boolean;
  readonly optional?: boolean;
  readonly computed?: boolean;
  readonly sensitive?: boolean;
}

/** A block that repeats, and whose value is therefore a list. */
export interface NestedBlock extends Block {
  readonly minItems?: number;
  readonly maxItems?: number;
}

export interface Block {
  readonly description: string;
  readonly attributes: Readonly<Record<string, Attribute>>;
  readonly blocks: Readonly<Record<string, NestedBlock>>;
}

const LIST_NESTING = 2;

export function encodeBlock({ description, attributes, blocks }: Block): object {
  return {
    description,
    attributes: Object.entries(attributes).map(([name, attribute]) => ({
      ...attribute,
      name,
      type: Buffer.from(JSON.stringify(attribute.type)),
    })),
    blocks: Object.entries(blocks).map(([name, block]) => ({
      name,
      block: encodeBlock(block),
      nesting: LIST_NESTING,
      minItems: block.minItems,
      maxItems: block.maxItems,
    })),
  };
}
