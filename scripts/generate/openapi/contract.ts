import { LARGEST_PAGE, type Service } from '../../../src/model/api';
import type { Fields } from '../../../src/model/fields';
import { arrayOf, fieldsSchema, type JsonSchema, objectOf, TEXT } from '../json-schema';

/** What the route table does not say of a route: what it takes, and what it answers. */
export interface Contract {
  /** Where several routes have the same operation. */
  readonly id?: string;
  readonly query?: Query;
  readonly requiredQuery?: readonly string[];
  readonly body?: JsonSchema;
  /** Default: 200. */
  readonly status?: number;
  readonly reply?: JsonSchema;
  /** The media types of an answer that is a file. */
  readonly files?: readonly string[];
  /** Its other answers, apart from errors. */
  readonly others?: Readonly<Record<number, string>>;
  readonly headers?: readonly ('etag' | 'opc-next-page' | 'opc-work-request-id' | 'opctl-report-status')[];
}

/** By method and path, as the route table has them. */
export type Contracts = Readonly<Record<string, Contract>>;
export type Query = Readonly<Record<string, JsonSchema>>;

export const FLAG: JsonSchema = { type: 'boolean' };
export const TIME: JsonSchema = { ...TEXT, description: 'In RFC 3339 form.' };
export const PAGING: Query = { limit: { type: 'integer', minimum: 1, maximum: LARGEST_PAGE }, page: TEXT };

export const oneOf = (values: readonly string[]): JsonSchema => ({ ...TEXT, enum: values });
export const input = (fields: Fields): JsonSchema => fieldsSchema(fields, 'input');
export const wrapped = (item: JsonSchema): JsonSchema => objectOf({ items: arrayOf(item) });

export const ORDER: Query = { sortOrder: oneOf(['ASC', 'DESC']) };

export function sorting({ time, name }: Service['sortKeys']): Query {
  return { sortBy: oneOf([time, name]), ...ORDER };
}

export function paged(reply: JsonSchema, query: Query = {}): Contract {
  return { reply, query: { ...query, ...PAGING }, headers: ['opc-next-page'] };
}

export const WORK_REQUEST: Contract = { status: 202, headers: ['opc-work-request-id'] };
