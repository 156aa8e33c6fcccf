import { printable } from '../../model/text';

/** Text that is HTML already. Only `markup` makes it, so everything else in a page has been escaped. */
class Markup {
  constructor(readonly source: string) {}
}

export type { Markup };
export type Content = Markup | string | number | undefined | false | readonly Content[];
export type Pieces = Iterable<Markup> | AsyncIterable<Markup>;

const ENTITIES: Readonly<Record<string, string>> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };

function sourceOf(content: Content): string {
  if (content instanceof Markup) return content.source;
  if (typeof content === 'object') return content.map(sourceOf).join('');
  if (typeof content !== 'string') return typeof content === 'number' ? String(content) : '';
  return printable(content).replace(/[&<>"]/g, (character) => ENTITIES[character] ?? '');
}

/** Not named `html`, since Prettier would then close the tags that a streamed piece leaves open. */
export function markup(literals: TemplateStringsArray, ...contents: Content[]): Markup {
  return new Markup(literals.reduce((source, literal, index) => source + sourceOf(contents[index - 1]) + literal));
}

/** Keeps the line breaks of a reason or a comment. */
export function prose(text = ''): Markup {
  const lines = text.split(/\r?\n/).map((line, index) => markup`${index > 0 && markup`<br>`}${line}`);
  return markup`<bdi>${lines}</bdi>`;
}

export function when(time?: string): string | undefined {
  return time?.replace('T', ' ').replace(/(\.\d+)?Z$/, '');
}

export function row(...cells: Content[]): Markup {
  return markup`<tr>${cells.map((cell) => markup`<td>${cell}</td>`)}</tr>\n`;
}

/** A table of names and values. A row without a value is left out. */
export function facts(entries: Readonly<Record<string, Content>>): Markup {
  const rows = Object.entries(entries).map(([name, value]) =>
    value === undefined || value === '' ? undefined : markup`<tr><th>${name}</th><td>${value}</td></tr>\n`,
  );
  return markup`<table class="facts">${rows}</table>\n`;
}

/** `columns` gives each heading the class that sets its width. */
export async function* table(columns: Readonly<Record<string, string>>, rows: Pieces): AsyncGenerator<Markup> {
  const headings = Object.entries(columns).map(([name, width]) => markup`<th class="${width}">${name}</th>`);
  yield markup`<table><thead><tr>${headings}</tr></thead><tbody>\n`;
  yield* rows;
  yield markup`</tbody></table>\n`;
}
