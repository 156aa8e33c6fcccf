import type { Path } from '../../model/errors';
import { isValues } from '../../model/fields';
import { LOG } from '../../model/kinds';
import type { Kind } from '../../model/kinds/kind';
import { LOCATE_PATH, MOST_LOCATORS } from '../../model/locators';
import { unstorableTextProblem } from '../../model/read-values';
import { notOneOf } from '../../model/text';
import { parseInstant } from '../../model/time';
import type { Collection } from '../collections/collection';
import { fieldsOf } from '../collections/records';
import type { Database } from '../database/schema';
import type { Stored } from '../database/table';
import { invalid, limitExceeded } from '../http/errors';
import type { Call, Reply, Route } from '../http/route';
import { collectionOf } from './collections';
import { isVisible } from './permissions';

/** Of all the locators in a request, nested ones included: the objects found, and the combinations of values tried. */
const MOST_STEPS = 100_000;

interface Found {
  readonly collection: Collection;
  readonly records: readonly Stored[];
}

/** Other fields take `read`, or are secret, and could be guessed through a locator. */
function keysOf(kind: Kind): string[] {
  return [...new Set(['id', 'compartmentId', ...(kind.identity ?? []), ...(kind === LOG ? ['control'] : [])])];
}

function comparable(kind: Kind, field: string, value: unknown): string {
  const text = typeof value === 'string' ? value.trim() : '';
  return kind.fields[field]?.format === 'time' ? String(parseInstant(text) ?? text) : text.toLowerCase();
}

/** Answers the locators of one request. It reads each set of rows once, however many locators pick from it. */
class Search {
  private readonly indexes = new Map<string, Map<string, Stored[]>>();
  private steps = 0;

  constructor(private readonly database: Database) {}

  async find(locator: unknown, path: Path): Promise<Found> {
    if (!isValues(locator) || typeof locator.kind !== 'string' || !isValues(locator.by))
      throw invalid(path, 'must be a locator, with a kind and a map named by');
    const collection = collectionOf(locator.kind, [...path, 'kind']);
    const keys = keysOf(collection.kind);
    if (Object.keys(locator.by).length === 0) throw invalid([...path, 'by'], `needs one of ${keys.join(', ')}`);
    let combinations: Record<string, string>[] = [{}];
    for (const [key, wanted] of Object.entries(locator.by)) {
      if (!keys.includes(key)) throw invalid([...path, 'by'], notOneOf(key, keys));
      const values = await this.valuesOf(wanted, [...path, 'by', key]);
      const field = key === 'control' ? 'controlId' : key;
      this.spend(combinations.length * values.length);
      combinations = combinations.flatMap((others) => values.map((value) => ({ ...others, [field]: value })));
    }
    const found: Stored[][] = [];
    for (const combination of combinations) found.push(await this.matching(collection, combination));
    const records = found.flat();
    this.spend(records.length);
    return { collection, records };
  }

  private async valuesOf(wanted: unknown, path: Path): Promise<string[]> {
    if (typeof wanted !== 'string') return (await this.find(wanted, path)).records.map(({ id }) => id);
    const problem = unstorableTextProblem(wanted);
    if (problem) throw invalid(path, problem);
    return [wanted];
  }

  private async matching({ kind, table }: Collection, wanted: Record<string, string>): Promise<Stored[]> {
    const fields = Object.keys(wanted).sort();
    const keyOf = (values: Readonly<Record<string, unknown>>): string =>
      JSON.stringify(fields.map((field) => comparable(kind, field, values[field])));
    const searched = fields.filter((field) => wanted[field] && table.hasColumn(field));
    const where = Object.fromEntries(searched.map((field) => [field, String(wanted[field])]));
    const question = JSON.stringify([kind.name, fields, where]);
    let index = this.indexes.get(question);
    if (!index) {
      const records = wanted.id
        ? [await table.getLive(this.database, wanted.id)]
        : await table.find(this.database, where);
      index = new Map();
      for (const record of records.filter((each) => each !== undefined)) {
        const key = keyOf(fieldsOf(record));
        if (!index.has(key)) index.set(key, []);
        index.get(key)?.push(record);
      }
      if (!wanted.id) this.indexes.set(question, index);
    }
    return index.get(keyOf(wanted)) ?? [];
  }

  private spend(steps: number): void {
    this.steps += steps;
    if (this.steps > MOST_STEPS)
      throw limitExceeded(`The locators match over ${MOST_STEPS.toLocaleString('en')} objects; narrow them.`);
  }
}

/** Only the objects that are returned take a permission, so that a team can name what lies in a compartment above it. */
async function locate(call: Call): Promise<Reply> {
  call.gate.admit(true, 'a user');
  const locators = isValues(call.body) ? call.body.items : undefined;
  if (!Array.isArray(locators) || locators.length > MOST_LOCATORS)
    throw invalid(['items'], `must be a list of at most ${MOST_LOCATORS} locators`);
  const search = new Search(call.database);
  const items: { ids: string[] }[] = [];
  for (const [index, locator] of locators.entries()) {
    const { collection, records } = await search.find(locator, ['items', index]);
    const ids: string[] = [];
    for (const record of records) if (await isVisible(call, collection, record)) ids.push(record.id);
    items.push({ ids });
  }
  return { status: 200, body: { items } };
}

export const locateRoute: Route = {
  method: 'POST',
  path: LOCATE_PATH,
  operation: 'LocateObjects',
  onlyReads: true,
  handle: locate,
};
