import type { VNode } from 'preact';
import { printable } from '../../model/text';
import { inBothZones, localTime, relativeTime, useNow } from '../lib/clock';

export function printableLines(text: string): string {
  return text.replace(/[^\t\r\n]+|\r(?!\n)/g, printable);
}

/** What somebody typed. Invisible characters are spelled out, and its direction cannot spill into our words. */
export function Typed({ text = '' }: { text?: string }): VNode {
  return <bdi class="typed">{printableLines(text)}</bdi>;
}

export function Time({ time }: { time?: string | number }): VNode | null {
  if (time === undefined) return null;
  const instant = new Date(time).toISOString();
  return (
    <time dateTime={instant} title={instant}>
      {localTime(time)}
    </time>
  );
}

export function Ago({ time }: { time?: string }): VNode | null {
  const now = useNow(20);
  if (!time) return null;
  return (
    <time dateTime={time} title={inBothZones(time)}>
      {relativeTime(time, now)}
    </time>
  );
}

export function Chips({ items, none = 'None' }: { items: readonly string[]; none?: string }): VNode {
  if (items.length === 0) return <span class="muted">{none}</span>;
  return (
    <ul class="chips">
      {items.map((item) => (
        <li>
          <Typed text={item} />
        </li>
      ))}
    </ul>
  );
}
