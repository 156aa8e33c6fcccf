import { quote } from '../text';

export interface UidRange {
  readonly first: number;
  readonly last: number;
}

export function readUidRange(text: string): UidRange {
  const [first = 0, last = 0] = /^(\d+)-(\d+)$/.exec(text)?.slice(1).map(Number) ?? [];
  return { first, last };
}

export function uidsProblem(text: string): string | undefined {
  const { first, last } = readUidRange(text);
  if (first > 65_535 && first <= last && last < 2 ** 31) return undefined;
  return `${quote(text)} is not a range between 65536 and ${2 ** 31 - 1}, as in 70000-99999`;
}
