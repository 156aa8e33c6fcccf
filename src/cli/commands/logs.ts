import { once } from 'node:events';
import { Client } from '../../client/client';
import { followLogs, type LogQuery, searchLogs } from '../../client/logs';
import { findNamesakes } from '../../client/lookup';
import { loadProfile } from '../../client/profile';
import { RequestClient } from '../../client/requests';
import { LARGEST_PAGE } from '../../model/api';
import { parseDuration } from '../../model/duration';
import { codeOf, UserError } from '../../model/errors';
import { terminalSafeJson } from '../../model/json';
import { isOcid } from '../../model/ocid';
import { ENTRY_KINDS } from '../../model/search/results';
import { literal } from '../../model/search/syntax';
import { notOneOf, printable, quote } from '../../model/text';
import { namesOf, timeOf } from '../arguments';
import { describeResults } from '../log-text';
import { type CommonOptions } from '../output';

const [EARLIEST, LATEST] = ['1970-01-01T00:00:00.000Z', '9999-01-01T00:00:00.000Z'];

type Filters = Readonly<Partial<Record<'request' | 'resource' | 'node' | 'kind' | 'contains', string>>> & {
  readonly raw?: boolean;
};
export type SearchOptions = Filters & { readonly since?: string; readonly until?: string; readonly limit: string };
export type TailOptions = Filters & { readonly last: string };

async function queryOf(client: Client, filters: Filters, searchQuery?: string): Promise<LogQuery> {
  const { request, resource, node, kind, contains } = filters;
  const conditions: string[] = [];
  // An unset shell variable must not widen a search.
  for (const [flag, value] of Object.entries({ request, resource, node, kind, contains }))
    if (value?.trim() === '') throw new UserError(`--${flag} is empty`);
  if (request) {
    const id = isOcid(request) ? request : (await new RequestClient(client, 'user').get(request)).id;
    conditions.push(`data.accessRequestId = ${literal(id)}`);
  }
  if (resource) {
    const ids = isOcid(resource) ? [resource] : (await findNamesakes(client, resource)).map(({ id }) => id);
    conditions.push(`data.systemOcid in (${ids.map(literal).join(', ')})`);
  }
  if (node) conditions.push(`(lower(data.nodeName) = lower(${literal(node)}) or data.nodeId = ${literal(node)})`);
  if (kind) {
    const kinds = namesOf([kind.toLowerCase()]);
    const unknown = kinds.find((each) => !ENTRY_KINDS.includes(each));
    if (unknown) throw new UserError(`--kind: ${notOneOf(unknown, ENTRY_KINDS)}`);
    conditions.push(`data.kind in (${kinds.map(literal).join(', ')})`);
  }
  if (contains) conditions.push(`contains_ci(data, ${literal(contains)})`);
  return { searchQuery, filter: conditions.join(' and ') };
}

function instantOf(flag: string, text: string): string {
  if (/^\s*\d{4}-/.test(text)) return timeOf(flag, text) ?? '';
  const days = /^\s*(\d{1,4}) ?d\s*$/i.exec(text)?.[1];
  const seconds = days ? Number(days) * 86_400 : parseDuration(text);
  if (seconds !== undefined) return new Date(Date.now() - seconds * 1000).toISOString();
  throw new UserError(
    `${flag}: ${quote(text)} is neither a time, as in 2031-05-09T18:30Z, nor a span, as in 90m or 7d`,
  );
}

function countIn(flag: string, text: string, least: number, most: number): number {
  if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
  throw new UserError(`${flag}: ${quote(text)} is not a number from ${least} to ${most}`);
}

/** Writes no faster than it is read. A reader that has had enough, as `head` does, ends the command. */
function openOutput(): (text: string) => Promise<void> {
  process.stdout.on('error', (error) => {
    if (codeOf(error) !== 'EPIPE') throw error;
    process.exit();
  });
  return async (text) => void (process.stdout.write(text) || (await once(process.stdout, 'drain')));
}

const asLines = (lines: readonly string[]): string => lines.map((line) => `${line}\n`).join('');

export async function search(options: SearchOptions & CommonOptions, query?: string): Promise<void> {
  const { since, until, request, limit, format, raw: isRaw } = options;
  const most = limit === 'all' ? Infinity : countIn('--limit', limit, 1, 1e9);
  // No end by default, since a node's clock may be ahead of this one.
  const timeEnd = until === undefined ? LATEST : instantOf('--until', until);
  const dayBefore = new Date((until ? Date.parse(timeEnd) : Date.now()) - 86_400_000).toISOString();
  const timeStart = since === undefined ? (request ? EARLIEST : dayBefore) : instantOf('--since', since);
  if (timeEnd < timeStart) throw new UserError('--until is before --since');
  const client = new Client(loadProfile(options));
  const body = { ...(await queryOf(client, options, query)), timeStart, timeEnd };
  const write = openOutput();
  let count = 0;
  for await (const { results, hasMore } of searchLogs(client, body, most)) {
    const items = results.map((result, index) => `${count + index > 0 ? ',' : '['}\n${terminalSafeJson(result, 2)}`);
    await write(format === 'json' ? items.join('') : asLines(describeResults(results, { isRaw })));
    count += results.length;
    if (hasMore && count >= most) console.error(`There are more than these ${count}; --limit all prints them.`);
  }
  if (format === 'json') await write(count > 0 ? '\n]\n' : '[]\n');
  else if (count === 0) console.error(`Nothing found${timeStart === EARLIEST ? '' : ` since ${timeStart}`}.`);
}

export async function tail(options: TailOptions & CommonOptions, query?: string): Promise<void> {
  const last = countIn('--last', options.last, 0, LARGEST_PAGE);
  const client = new Client(loadProfile(options));
  const onOutage = ({ message }: Error): void => console.error(`warning: ${printable(message)}; still trying`);
  const write = openOutput();
  for await (const results of followLogs(client, await queryOf(client, options, query), { last, onOutage })) {
    const lines =
      options.format === 'json'
        ? results.map((result) => terminalSafeJson(result, 0))
        : describeResults(results, { isRaw: options.raw, isStream: true });
    if (lines.length > 0) await write(asLines(lines));
  }
}
