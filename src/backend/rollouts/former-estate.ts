import type { CompartmentTree } from '../../model/compartment-tree';
import { COMPARTMENT, CONTROL, POLICY } from '../../model/kinds';
import { quote } from '../../model/text';
import { Authorizer } from '../../policy/authorizer';
import { loadTree } from '../auth/directory';
import { fieldsOf } from '../collections/records';
import { controls } from '../controls/tables';
import { frequentRead } from '../database/frequent-reads';
import { readRows } from '../database/memory';
import { type Overlay, withOverlay } from '../database/overlay';
import type { Database } from '../database/schema';
import type { Stored, Table, Where } from '../database/table';
import type { Moment } from '../http/services';
import { compartments, policies } from '../identity/tables';

interface Image {
  readonly former_document: string | null;
  readonly stack: string;
}

const ANY_CHANGE = frequentRead('select 1 from rollout_changes limit 1');
const CHANGES = 'from rollout_changes join rollouts on rollouts.id = rollout_id';
const IMAGES = `select former_document, stack ${CHANGES} where object_id = $1 order by revision`;
const FORMERLY_NAMED = 'select object_id from rollout_changes where kind = $1 and former_name = $2';
const DIRECTORY_WRITERS = `select distinct stack ${CHANGES} where kind in ($1, $2)`;

/** An authorizer is replaced whenever a compartment or a policy changes, and whenever a rollout ends. */
const formerAuthorizers = new WeakMap<Authorizer, Authorizer>();

function isRooted(tree: CompartmentTree): boolean {
  const all = tree.all();
  const reached = new Set([tree.root.id]);
  for (let before = 0; before < reached.size;) {
    before = reached.size;
    for (const { id, parentId } of all) if (parentId !== undefined && reached.has(parentId)) reached.add(id);
  }
  return reached.size === all.length;
}

/** The estate as it would be without the writes of any unfinished rollout. */
export class FormerEstate implements Overlay {
  /** Tables read through this give the former records. */
  readonly database: Database;
  /** The stacks whose changes have been undone in what was read so far. */
  private readonly stacks = new Set<string>();
  /** The stacks that have changed a compartment or a policy, which may bear on any machine. */
  private readonly directoryStacks = new Set<string>();

  private constructor(private readonly current: Database) {
    this.database = withOverlay(current, this);
  }

  /** Resolves to nothing, after one short query, if no rollout is unfinished. */
  static async of(database: Database): Promise<FormerEstate | undefined> {
    return (await readRows(database, ANY_CHANGE)).length > 0 ? new FormerEstate(database) : undefined;
  }

  async get<T extends Stored>(table: Table<T>, id: string): Promise<T | undefined> {
    const record = await table.get(this.current, id);
    return record && this.undo(table, record);
  }

  /** Nothing is erased, and decisions search by fields that never change, but for the name of a default control. */
  async find<T extends Stored>(table: Table<T>, where: Where): Promise<T[]> {
    const candidates = await table.find(this.current, where, { includesRemoved: true });
    for (const id of await this.formerlyNamed(table, where)) {
      const record = candidates.every((each) => each.id !== id) && (await table.get(this.current, id));
      if (record) candidates.push(record);
    }
    const matches = (record: T): boolean =>
      Object.entries(where).every(
        ([field, value]) => String(fieldsOf(record)[field]).toLowerCase() === value.toLowerCase(),
      );
    const found: T[] = [];
    for (const candidate of candidates) {
      const former = await this.undo(table, candidate);
      if (former && matches(former)) found.push(former);
    }
    return found;
  }

  /** The same instant in the former estate, with its policies. */
  async momentOf({ authorizer, now }: Moment): Promise<Moment> {
    const query = frequentRead(DIRECTORY_WRITERS, [COMPARTMENT.name, POLICY.name]);
    const writers = (await readRows(this.current, query)) as Pick<Image, 'stack'>[];
    if (writers.length === 0) return { database: this.database, authorizer, now };
    const former = formerAuthorizers.get(authorizer) ?? (await new FormerEstate(this.current).compile(authorizer));
    formerAuthorizers.set(authorizer, former);
    for (const { stack } of writers) this.directoryStacks.add(stack);
    return { database: this.database, authorizer: former, now };
  }

  /** Ends a sentence after "until". Nothing if all that was read is the same in both estates. */
  describe(): string | undefined {
    const names = [...(this.stacks.size > 0 ? this.stacks : this.directoryStacks)].sort().map((name) => quote(name));
    if (names.length === 0) return undefined;
    return `the deploy of ${names.join(' and ')} has finished (deploy it again, or see "opctl rollout list")`;
  }

  private async compile(current: Authorizer): Promise<Authorizer> {
    const tree = await loadTree(this.database);
    // Undoing one move and keeping a later one can put two compartments inside each other. Then nothing is allowed.
    if (!isRooted(tree)) return new Authorizer(current.tree, []);
    return new Authorizer(tree, await policies.find(this.database, {}));
  }

  private async formerlyNamed(table: object, { operatorControlName: name }: Where): Promise<string[]> {
    if (table !== controls || name === undefined) return [];
    const rows = await readRows(this.current, frequentRead(FORMERLY_NAMED, [CONTROL.name, name.toLowerCase()]));
    return (rows as { object_id: string }[]).map((row) => row.object_id);
  }

  private async undo<T extends Stored>(table: object, record: T): Promise<T | undefined> {
    const images = (await readRows(this.current, frequentRead(IMAGES, [record.id]))) as Image[];
    const [earliest] = images;
    if (!earliest) return record;
    for (const { stack } of images) this.stacks.add(stack);
    if (earliest.former_document !== null) return JSON.parse(earliest.former_document) as T;
    // A new compartment allows nothing by itself, and others may have put settled objects in it.
    return table === compartments ? record : undefined;
  }
}
