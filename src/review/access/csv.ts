import type { Table } from './tables';

/** What a spreadsheet takes for the start of a formula, also after a separator that another locale splits at. */
const FORMULA = /(^|[;,])(\s*"*\s*)(?=[=+\-@＝＋－＠])/g;

/** CSV as in RFC 4180, with a byte-order mark so that Excel reads it as UTF-8. No cell can be a formula. */
export function toCsv(table: Table): string {
  const cellOf = (items: readonly string[]): string =>
    `"${items.join(' | ').replace(FORMULA, "$1'$2").replaceAll('"', '""')}"`;
  return `\uFEFF${table.map((row) => `${row.map(cellOf).join()}\r\n`).join('')}`;
}
