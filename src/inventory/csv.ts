import { CsvError, parse } from 'csv-parse/sync';
import { countOf, quote, suggestion } from '../model/text';
import { type Choices, type Field, fieldCalled, fold, type Row, type Value, valueOf } from './mapping';
import { MOST_MACHINES, type Problems, TOO_MANY_MACHINES } from './problems';

const DELIMITERS = [',', ';', '\t', '|'];
/** How far down the header may be, below a title or notes. */
const HEADER_LINES = 30;
const MOST_COLUMNS = 1000;
const TOTALS = /^(grand |sub-?)?totals?:?$/i;
/** Other headers for a field, the likeliest first. They count only if no column has the field's own name. */
const SYNONYMS: readonly (readonly [Field, readonly string[]])[] = [
  ['name', ['hostname', 'host', 'machine', 'machinename', 'server', 'servername', 'resource', 'resourcename', 'fqdn']],
  ['type', ['resourcetype']],
  ['id', ['ocid']],
];

interface CsvRecord {
  readonly line: number;
  readonly cells: readonly string[];
}

interface Header extends CsvRecord {
  readonly delimiter: string;
}

export interface CsvInventory {
  readonly rows: readonly Row[];
  readonly unusedColumns: readonly string[];
}

/** Excel writes `="007"` to keep text from becoming a number. */
function cleaned(cell: string): string {
  return cell
    .replace(/[\u200b\ufeff]/g, '')
    .trim()
    .replace(/^="([^"]*)"$/, '$1');
}

function cellsIn(line: string, delimiter: string): string[] {
  try {
    return (parse(line, { delimiter, relax_quotes: true, trim: true })[0] ?? []).map(cleaned);
  } catch {
    return [];
  }
}

/** The first line with a column for the name, split by the delimiter that gives it the most columns. */
export function findHeader(text: string, choices: Choices): Header | undefined {
  const chosen = choices.get('name');
  const names = chosen ? [fold(chosen)] : ['name', ...(SYNONYMS[0]?.[1] ?? [])];
  const lines = text.split('\n', HEADER_LINES);
  const candidates = lines.flatMap((line, index) =>
    DELIMITERS.map((delimiter) => ({ line: index + 1, delimiter, cells: cellsIn(line, delimiter) }))
      .filter(({ cells }) => cells.some((cell) => names.includes(fold(cell))))
      .sort((first, second) => second.cells.length - first.cells.length)
      .slice(0, 1),
  );
  // A title can be a single word such as "Server".
  return candidates.find(({ cells }) => cells.filter(Boolean).length > 1) ?? candidates[0];
}

function readRecords(text: string, header: Header, problems: Problems): CsvRecord[] {
  const records: CsvRecord[] = [];
  let start = 0;
  for (let line = 0; line < header.line; line++) start = text.indexOf('\n', start) + 1 || text.length;
  let line = header.line + 1;
  function take(cells: string[], { lines }: { lines: number }): null {
    const record = { line, cells: cells.map(cleaned) };
    line = header.line + lines + 1;
    if (record.cells.some(Boolean) && records.push(record) > MOST_MACHINES)
      problems.refuse(record.line, TOO_MANY_MACHINES);
    return null;
  }
  try {
    const { delimiter } = header;
    parse(text.slice(start), {
      delimiter,
      record_delimiter: '\n',
      trim: true,
      relax_column_count: true,
      relax_quotes: true,
      on_record: take,
    });
  } catch (error) {
    // The library's own messages quote the cell.
    if (!(error instanceof CsvError)) throw error;
    problems.refuse(
      line,
      'a quote in this row is not closed, or is followed by more text; inside quotes, write " as ""',
    );
  }
  return records;
}

/** The index of the column that fills each field. */
function columnsOf({ line, cells }: Header, choices: Choices, problems: Problems): Map<Field, number> {
  const folded = cells.map(fold);
  const columns = new Map<Field, number>();
  function use(field: Field, index: number): void {
    if (columns.has(field)) problems.report(line, `two columns give ${quote(field)}; remove or rename one`);
    columns.set(field, index);
  }
  function useAll(field: Field, header: string): void {
    for (const [index, each] of folded.entries()) if (each === fold(header)) use(field, index);
  }
  for (const [field, source] of choices) {
    if (source === '') continue;
    useAll(field, source);
    if (!columns.has(field)) problems.report(line, `there is no column ${quote(source)}${suggestion(source, cells)}`);
  }
  const chosen = new Set(columns.values());
  for (const [index, cell] of cells.entries()) {
    const field = fieldCalled(cell);
    if (field && !choices.has(field) && !chosen.has(index)) use(field, index);
  }
  for (const [field, synonyms] of SYNONYMS)
    for (const each of synonyms) if (!columns.has(field) && !choices.has(field)) useAll(field, each);
  problems.throwAny();
  return columns;
}

/** Reads a table with a row for each machine, as a spreadsheet saves it. */
export function readCsv(text: string, choices: Choices, problems: Problems): CsvInventory {
  const header = findHeader(text, choices);
  const wanted = quote(choices.get('name') ?? 'name');
  if (!header) return problems.refuse(1, `no header has a column ${wanted}; add one, or use --map name=COLUMN`);
  if (header.cells.length > MOST_COLUMNS) problems.refuse(header.line, 'there are over 1,000 columns');
  const columns = columnsOf(header, choices, problems);
  const width = header.cells.findLastIndex(Boolean) + 1;
  const rows: Row[] = [];
  for (const { line, cells } of readRecords(text, header, problems)) {
    // Exports that were joined together repeat the header.
    if (header.cells.every((cell, index) => fold(cell) === fold(cells[index] ?? ''))) continue;
    const used = cells.findLastIndex(Boolean) + 1;
    if (used > width || cells.length < width) {
      const counts = `${countOf(used > width ? used : cells.length, 'cell')}, and the header has ${width}`;
      const fix = used > width ? `put text that holds ${quote(header.delimiter)} in quotes` : 'complete or remove it';
      problems.report(line, `this row has ${counts}; ${fix}`);
      continue;
    }
    if (TOTALS.test(cells.find(Boolean) ?? '')) problems.report(line, 'this looks like a row of totals; remove it');
    const values = new Map<Field, Value>();
    for (const [field, index] of columns)
      values.set(field, valueOf(header.cells[index] ?? '', cells[index] ?? '', line));
    rows.push({ line, values });
  }
  const taken = new Set(columns.values());
  return { rows, unusedColumns: header.cells.filter((cell, index) => cell && !taken.has(index)) };
}
