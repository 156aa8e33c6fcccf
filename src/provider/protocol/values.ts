import { decode, encode, ExtData } from '@msgpack/msgpack';
import { Failure } from './provider';
import type { Block } from './schema';

/** A value that Terraform will know only after apply. */
export const UNKNOWN = Symbol('unknown');

export type Value = null | boolean | number | string | typeof UNKNOWN | Value[] | State;
export interface State {
  [attribute: string]: Value;
}

export interface Encoded {
  readonly msgpack?: Uint8Array;
  readonly json?: Uint8Array;
}

function mapLeaves(value: unknown, map: (leaf: unknown) => unknown): unknown {
  if (Array.isArray(value)) return value.map((item) => mapLeaves(item, map));
  if (typeof value !== 'object' || value === null || value instanceof ExtData) return map(value);
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, mapLeaves(item, map)]));
}

function unreadable(detail: string): Failure {
  return new Failure([{ summary: 'A value from Terraform cannot be read', detail }]);
}

function isState(value: unknown): value is State {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** Every msgpack extension is an unknown value; the refinements that some carry are of no use here. */
function parse({ msgpack, json }: Encoded): unknown {
  try {
    if (msgpack?.length) return mapLeaves(decode(msgpack), (leaf) => (leaf instanceof ExtData ? UNKNOWN : leaf));
    return json?.length ? JSON.parse(Buffer.from(json).toString()) : null;
  } catch (error) {
    throw unreadable(`${(error as Error).message}.`);
  }
}

export function decodeState(encoded: Encoded | null | undefined): State | null {
  const value = parse(encoded ?? {});
  if (value === null || isState(value)) return value;
  throw unreadable('It is not an object.');
}

export function encodeState(state: State | null): Encoded {
  return { msgpack: encode(mapLeaves(state, (leaf) => (leaf === UNKNOWN ? new ExtData(0, new Uint8Array(1)) : leaf))) };
}

export function withoutUnknowns(state: State): State {
  return mapLeaves(state, (leaf) => (leaf === UNKNOWN ? null : leaf)) as State;
}

/** Fits a state that another release stored to a schema: new attributes start as null, and dropped ones go. */
export function conform({ attributes, blocks }: Block, stored: State): State {
  const state: State = {};
  for (const name of Object.keys(attributes)) state[name] = stored[name] ?? null;
  for (const [name, block] of Object.entries(blocks)) {
    const items = stored[name] ?? [];
    if (!Array.isArray(items) || !items.every(isState)) throw unreadable(`In the state, ${name} is no list of blocks.`);
    state[name] = items.map((item) => conform(block, item));
  }
  return state;
}
