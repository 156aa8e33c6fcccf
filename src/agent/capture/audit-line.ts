/** One line of auditd's log. */
export interface AuditLine {
  readonly type: string;
  /** The same in all lines of one event. */
  readonly stamp: string;
  readonly time: string;
  readonly serial: number;
  /** What follows the stamp, without the names that auditd adds. */
  readonly body: string;
}

const HEADER = /^(?:node=\S+ )?type=(\S+) msg=audit\(((\d{1,11})\.(\d{3}):(\d{1,10}))\): ?/;
const ENRICHMENT = '\x1d';

export function readAuditLine(text: string): AuditLine | undefined {
  const [header, type = '', stamp = '', seconds, milliseconds, serial] = HEADER.exec(text) ?? [];
  if (!header) return undefined;
  const end = text.indexOf(ENRICHMENT);
  const time = new Date(Number(seconds) * 1000 + Number(milliseconds)).toISOString();
  return { type, stamp, time, serial: Number(serial), body: text.slice(header.length, end < 0 ? undefined : end) };
}

/** The kernel's own fields come first, so the first of each name counts. No value of the kernel's holds a space. */
export function fieldsOf({ body }: AuditLine): Map<string, string> {
  const fields = new Map<string, string>();
  for (const pair of body.split(' ')) {
    const sign = pair.indexOf('=');
    const name = pair.slice(0, sign);
    if (sign > 0 && !fields.has(name)) fields.set(name, pair.slice(sign + 1));
  }
  return fields;
}

/** The kernel quotes harmless text and writes the rest in hex, so `"1234"` is four digits and `1234` is two bytes. */
export function decodeValue(value = ''): Buffer {
  return value.startsWith('"') ? Buffer.from(value.replaceAll('"', ''), 'latin1') : Buffer.from(value, 'hex');
}

/** A field that counts something, or 0. */
export function countIn(fields: ReadonlyMap<string, string>, name: string): number {
  return Number(/^\d{1,10}$/.exec(fields.get(name) ?? '')?.[0] ?? 0);
}
