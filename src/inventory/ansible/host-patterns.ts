import { MOST_MACHINES, type Problems, TOO_MANY_MACHINES } from '../problems';

const LETTERS = 'abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ';
const LONGEST_PATTERN = 255;
const RANGE = /\[([^[\]]*)\]/;
const HOST_NAME = /^[\p{L}\p{N}_][\p{L}\p{M}\p{N}_.-]*$/u;
const IPV6_ADDRESS = /^[\da-f]*:[\da-f]*:[\da-f:.]*(%\w+)?$/i;
const BAD_RANGE = 'a range is [FIRST:LAST] or [FIRST:LAST:STEP], rising, as in [01:20] or [a:f]';

/** Ansible takes `HOST:PORT` and `[ADDRESS]:PORT`. An IPv6 address has a port only in the second form. */
function withoutPort(pattern: string): string {
  const bracketed = /^\[(.+)\]:\d+$/.exec(pattern)?.[1];
  if (bracketed && /\.|:.*:/.test(bracketed) && !/^[^[]*\]/.test(bracketed)) return bracketed;
  return /^((?:[^:[\]]|\[[^\]]*\])+):\d+$/.exec(pattern)?.[1] ?? pattern;
}

interface Range {
  readonly count: number;
  at(index: number): string;
}

function readRange(text: string): Range | undefined {
  const [, first = '', last = '', stride = '1'] = /^(\d{0,15}|[a-z]):(\d{1,15}|[a-z])(?::(\d+))?$/i.exec(text) ?? [];
  const isLetters = /[a-z]/i.test(first);
  const width = /^0./.test(first) ? first.length : 0;
  if (last === '' || isLetters !== /[a-z]/i.test(last) || (width > 0 && last.length !== width)) return undefined;
  const from = isLetters ? LETTERS.indexOf(first) : Number(first);
  const to = isLetters ? LETTERS.indexOf(last) : Number(last);
  const step = Number(stride);
  if (to < from || step === 0) return undefined;
  const spell = (value: number): string => (isLetters ? LETTERS.charAt(value) : String(value).padStart(width, '0'));
  return { count: Math.floor((to - from) / step) + 1, at: (index) => spell(from + index * step) };
}

/** The hosts that a pattern such as `db[01:20].example.com:2222` names. A misplaced variable is never quoted. */
export function expandPattern(pattern: string, line: number, problems: Problems): string[] {
  if (pattern.length > LONGEST_PATTERN) return problems.refuse(line, 'a host name has at most 255 characters');
  const [head = '', ...parts] = withoutPort(pattern).split(RANGE);
  let names = [head];
  for (let at = 0; at < parts.length; at += 2) {
    const range = readRange(parts[at] ?? '');
    if (!range) return problems.refuse(line, BAD_RANGE);
    if (names.length * range.count > MOST_MACHINES) problems.refuse(line, TOO_MANY_MACHINES);
    const endings = Array.from({ length: range.count }, (_, index) => `${range.at(index)}${parts[at + 1]}`);
    names = names.flatMap((name) => endings.map((ending) => name + ending));
  }
  if (names.every((name) => HOST_NAME.test(name) || IPV6_ADDRESS.test(name))) return names;
  problems.report(line, 'this is not a host name; variables go after a host, or among the vars of a group');
  return [];
}
