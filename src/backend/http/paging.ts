import { LARGEST_PAGE, type Service } from '../../model/api';
import { unstorableTextProblem } from '../../model/read-values';
import type { Slice, Stored, Table } from '../database/table';
import { invalid } from './errors';
import { choiceParameter } from './input';
import type { Call, Reply } from './route';

const DEFAULT_PAGE = 100;

export type Paging = Pick<Slice, 'sortBy' | 'isDescending' | 'after' | 'limit'>;
type Position = readonly [sortKey: string, id: string];

export interface Page<T> {
  readonly items: readonly T[];
  readonly next?: string;
}

// A token names the last item seen instead of an offset, so writes between pages neither skip nor repeat items.
function tokenAfter({ sortBy, isDescending }: Paging, position: Position): string {
  return Buffer.from(JSON.stringify([sortBy, isDescending, ...position])).toString('base64url');
}

function positionIn(token: string, paging: Paging): Position {
  const refusal = invalid(['page'], 'is not a token that this list, in this order, has returned');
  let parts: unknown[];
  try {
    parts = [...(JSON.parse(Buffer.from(token, 'base64url').toString()) as unknown[])];
  } catch {
    throw refusal;
  }
  const position = [String(parts[2]), String(parts[3])] as const;
  if (tokenAfter(paging, position) !== token || position.some(unstorableTextProblem)) throw refusal;
  return position;
}

export function readPaging(call: Call, { sortKeys }: Pick<Service, 'sortKeys'>): Paging {
  const { limit = String(DEFAULT_PAGE), page } = call.query;
  if (!/^[1-9]\d*$/.test(limit) || Number(limit) > LARGEST_PAGE) {
    throw invalid(['limit'], `must be from 1 to ${LARGEST_PAGE}`);
  }
  const sortBy = choiceParameter(call, 'sortBy', [sortKeys.time, sortKeys.name]) === sortKeys.name ? 'name' : 'time';
  const order = choiceParameter(call, 'sortOrder', ['ASC', 'DESC']) ?? (sortBy === 'time' ? 'DESC' : 'ASC');
  const paging: Paging = { sortBy, isDescending: order === 'DESC', limit: Number(limit) };
  return page ? { ...paging, after: positionIn(page, paging) } : paging;
}

function cut<T>(found: readonly T[], paging: Paging, positionOf: (item: T) => Position): Page<T> {
  const items = found.slice(0, paging.limit);
  const last = items.at(-1);
  return { items, next: last && found.length > items.length ? tokenAfter(paging, positionOf(last)) : undefined };
}

/** One page of a table. It reads on until the page is full, so that `keep` does not leave pages short. */
export async function pageOfTable<T extends Stored>(
  call: Call,
  table: Table<T>,
  slice: Slice,
  keep?: (record: T) => Promise<boolean> | boolean,
): Promise<Page<T>> {
  const positionOf = (record: T): Position => [table.sortKey(record, slice.sortBy), record.id];
  const limit = Math.max(slice.limit + 1, keep ? LARGEST_PAGE : 0);
  const found: T[] = [];
  for (let after = slice.after; found.length <= slice.limit;) {
    const batch = await table.slice(call.database, { ...slice, after, limit });
    for (const record of batch) if (!keep || (await keep(record))) found.push(record);
    const last = batch[limit - 1];
    if (!last) break;
    after = positionOf(last);
  }
  return cut(found, slice, positionOf);
}

export function pageOfArray<T>(all: readonly T[], paging: Paging, positionOf: (item: T) => Position): Page<T> {
  const compare = (first: Position, second: Position): number => {
    const [one, other] = [first.join('\0'), second.join('\0')];
    return (Number(one > other) - Number(one < other)) * (paging.isDescending ? -1 : 1);
  };
  const remaining = all.filter((item) => !paging.after || compare(positionOf(item), paging.after) > 0);
  return cut(
    remaining.sort((first, second) => compare(positionOf(first), positionOf(second))),
    paging,
    positionOf,
  );
}

export function pageReply({ wrapsLists }: Service, { items, next }: Page<unknown>): Reply {
  return { status: 200, body: wrapsLists ? { items } : items, headers: next ? { 'opc-next-page': next } : {} };
}
