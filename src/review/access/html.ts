import { printable } from '../../model/text';
import type { Table } from './tables';

const STYLE = `
:root { color-scheme: light dark; font: 14px/1.4 system-ui, sans-serif }
body { margin: 1.5rem }
table { border-collapse: collapse; margin-bottom: 2rem }
caption { text-align: left; font-size: 1.25rem; font-weight: 600; padding-bottom: .5rem }
th, td { border: 1px solid #8886; padding: .25rem .5rem; text-align: left; vertical-align: top }
thead th { position: sticky; top: 0; background: Canvas }
tbody tr:nth-child(even) { background: #8881 }
`;

function escape(text: string): string {
  return printable(text).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

function tableHtml([caption, [headings = [], ...rows]]: readonly [string, Table]): string {
  const cell = (items: readonly string[]): string => items.map(escape).join('<br>');
  const rowHtml = ([first = [], ...rest]: Table[number]): string =>
    `<tr><th scope="row">${cell(first)}</th>${rest.map((items) => `<td>${cell(items)}</td>`).join('')}</tr>`;
  const head = headings.map((items) => `<th scope="col">${cell(items)}</th>`).join('');
  return `<table>\n<caption>${escape(caption)}</caption>\n<thead><tr>${head}</tr></thead>\n<tbody>\n${rows.map(rowHtml).join('\n')}\n</tbody>\n</table>`;
}

/** A page that stands alone, loads nothing and runs nothing. */
export function toHtml(title: string, tables: Readonly<Record<string, Table>>): string {
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${escape(title)}</title>
<style>${STYLE}</style>
</head>
<body>
<h1>${escape(title)}</h1>
${Object.entries(tables).map(tableHtml).join('\n')}
</body>
</html>
`;
}
