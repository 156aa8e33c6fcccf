import { isValues, type Values } from '../model/fields';
import type { SearchResult } from '../model/search/results';
import { printable } from '../model/text';
import { table } from './output';

const ENTRY_KEYS = ['datetime', 'logContent'];
const TIME_COLUMN = /^(datetime|(rounddown|min|max|first|last)\(datetime(,[^()]*)?\))$/;

function cellOf(name: string, value: unknown): string {
  if (typeof value === 'number' && TIME_COLUMN.test(name)) return new Date(value).toJSON() ?? String(value);
  return typeof value === 'object' ? JSON.stringify(value) : String(value ?? '');
}

function entryIn({ data: { logContent } }: SearchResult): Values | undefined {
  return isValues(logContent) && isValues(logContent.data) && 'message' in logContent.data
    ? logContent.data
    : undefined;
}

function whatHappened({ kind, command, input, reason, error, message }: Values): string {
  if (kind === 'transfer') return String(message).replace(/^.*? (?=res=)|\s+$/g, '');
  // The outcome comes first, where no command can imitate it: one that starts with a bracket is shown in quotes.
  const outcome = error === undefined ? '' : `[${kind === 'command' ? 'failed' : 'refused'}: ${error}] `;
  if (kind === 'input') return input === undefined ? '[masked]' : `"${input}"`;
  return `${outcome}${command ?? reason ?? ''}`;
}

function entryLines(entry: Values, result: Values, isRaw: boolean): string[] {
  if (isRaw) return ['----', ...String(entry.message).trimEnd().split(' \n')];
  const { timestamp, systemName, nodeName, operatorId, kind } = entry;
  const added = Object.entries(result).filter(([name]) => !ENTRY_KEYS.includes(name));
  const cells = [timestamp, `${systemName}/${nodeName}`, String(operatorId).slice(-8), String(kind).padEnd(10)];
  return [
    [...cells, ...added.map(([name, value]) => `${name}=${cellOf(name, value)}`), whatHappened(entry)].join('  '),
  ];
}

/** Whole entries get a line each. Other results make a table, or with `isStream` lines of `name=value`. */
export function describeResults(results: readonly SearchResult[], { isRaw = false, isStream = false }): string[] {
  const isTable = !isStream && results.some((result) => !entryIn(result));
  const names = [...new Set(results.flatMap(({ data }) => Object.keys(data)))];
  const cells = ({ data }: SearchResult): string[] =>
    names.map((name) => cellOf(name, Object.hasOwn(data, name) ? data[name] : undefined));
  if (isTable) return table([names, ...results.map(cells)]);
  const lines = results.flatMap((result) => {
    const entry = entryIn(result);
    const pairs = (): string[] => Object.entries(result.data).map(([name, value]) => `${name}=${cellOf(name, value)}`);
    return entry ? entryLines(entry, result.data, isRaw) : pairs().join('  ');
  });
  return lines.map((line) => printable(line.trimEnd()));
}
