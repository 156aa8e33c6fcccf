import { isSet, raiseFields } from '../intent/written';
import type { Values } from '../model/fields';
import { GRANTS_DESCRIPTION, USE_IAM_POLICY } from '../model/governance';
import * as KINDS from '../model/kinds';
import type { Kind } from '../model/kinds/kind';
import { groupBy, remember } from '../review/collections';
import { baselineOf } from '../review/estate/baseline';
import { type Declaration, isTenancyId } from '../review/estate/declaration';
import { controlOf } from '../review/estate/inventory';
import { type Declared, type Finder, finderOf } from '../review/estate/reading';
import { inNaturalOrder } from '../review/words';

export interface DraftOptions {
  /** The folder for keys and certificates, relative to the manifest. */
  readonly filesFolder: string;
  /** Whether assignments write their statements. If not, those that they once wrote become policies of the manifest. */
  readonly writeStatements: boolean;
}

/** Leaves out what is unset, empty or false. */
function lean(entry: Values): Values {
  return Object.fromEntries(Object.entries(entry).filter(([, value]) => isSet(value)));
}

/** A manifest that declares a backend's objects, as far as a manifest can. */
export class Draft {
  readonly sections = new Map<string, Map<string, Values>>();
  /** Keys and certificates, by their paths in the manifest. */
  readonly files = new Map<string, string>();
  /** The key of each object's entry, by its id. */
  readonly keys = new Map<string, string>();
  private readonly taken = new Map<string, number>();
  private readonly paths = new Map<string, string>();
  private readonly find: Finder;
  private readonly baseline: Set<Declaration>;

  constructor(
    live: readonly Declaration[],
    private readonly options: DraftOptions,
  ) {
    this.find = finderOf(live.filter(({ id }) => !isTenancyId(id)));
    this.baseline = new Set(baselineOf(live));
    const compartments = this.sorted(KINDS.COMPARTMENT);
    // A parent may come after its child.
    for (const { id, values } of compartments) this.keys.set(id, this.freeKey('compartments', values.name));
    for (const each of compartments) this.add('compartments', each);
    this.addPeople();
    for (const each of this.sorted(KINDS.LOG_GROUP)) this.add('logGroups', each);
    for (const each of this.sorted(KINDS.RESOURCE))
      this.add('resources', each, { id: each.values.existingId, maintenanceWindows: each.values.maintenanceWindows });
    for (const each of this.sorted(KINDS.CUSTOM_ACTION)) {
      const layers = Object.entries(each.values.cages ?? {}).flatMap(([layer, cage]) =>
        cage ? [[layer, { ...lean(cage), ...(cage.sudoPaths && { sudoPaths: cage.sudoPaths }) }]] : [],
      );
      this.add('actions', each, { cages: Object.fromEntries(layers) });
    }
    this.addControls();
    this.addAssignments();
    for (const each of this.sorted(KINDS.POLICY)) {
      const isWritten = options.writeStatements && each.values.description === GRANTS_DESCRIPTION;
      if (!isWritten && !this.baseline.has(each)) this.add('policies', each);
    }
    // A node has no other name than its entry's.
    for (const each of this.sorted(KINDS.NODE))
      if (!this.taken.has(`nodes ${each.values.name?.toLowerCase()}`)) this.add('nodes', each);
  }

  private sorted<K extends Kind>(kind: K): Declared<K>[] {
    const byName = groupBy(this.find(kind), ({ values }: Declaration) =>
      String(values.name ?? values.displayName ?? values.operatorControlName ?? values.resourceName),
    );
    return inNaturalOrder(byName.keys()).flatMap((name) => byName.get(name) ?? []);
  }

  private section(name: string): Map<string, Values> {
    return remember(this.sections, name, () => new Map());
  }

  private keyOf(id = ''): string | undefined {
    return this.keys.get(id);
  }

  private freeKey(section: string, name = ''): string {
    const count = this.taken.get(`${section} ${name.toLowerCase()}`) ?? 0;
    this.taken.set(`${section} ${name.toLowerCase()}`, count + 1);
    return count === 0 && name !== '<<' ? name : this.freeKey(section, `${name.slice(0, 90).trim()}-${count + 1}`);
  }

  private raise({ kind, values }: Pick<Declaration, 'kind' | 'values'>): Values {
    return raiseFields(kind, values, (id) => (id === USE_IAM_POLICY ? id : this.keyOf(id)));
  }

  /** `irregular` holds the keys that do not follow from the kind's fields. */
  private add(section: string, object: Pick<Declaration, 'kind' | 'id' | 'values'>, irregular: Values = {}): void {
    const { name, ...entry } = this.raise(object);
    const key = remember(this.keys, object.id, () => this.freeKey(section, String(name)));
    this.section(section).set(key, lean({ name: key !== name && name, ...entry, ...irregular }));
  }

  private fileFor(pem: string | undefined, name: string): string | undefined {
    if (!pem) return undefined;
    const path = remember(
      this.paths,
      pem,
      () => `${this.options.filesFolder}/${this.freeKey('files', name.replace(/[^\w.@+-]/g, '_'))}.pem`,
    );
    this.files.set(path, pem);
    return path;
  }

  private addPeople(): void {
    const isOwn = (each: Declaration): boolean => !this.baseline.has(each);
    const memberships = this.find(KINDS.MEMBERSHIP).filter(isOwn);
    const keys = groupBy(this.find(KINDS.API_KEY).filter(isOwn), ({ values }) => values.userId);
    const named = new Set([
      ...memberships.map(({ values }) => values.userId),
      ...this.find(KINDS.CONTROL).flatMap(({ values }) => values.approversList),
    ]);
    for (const each of this.sorted(KINDS.USER).filter((user) => isOwn(user) || named.has(user.id))) {
      const publicKeyFile = this.fileFor(keys.get(each.id)?.[0]?.values.keyValue, `key-${each.values.name}`);
      this.add('users', each, { publicKeyFile });
    }
    const byGroup = groupBy(memberships, ({ values }) => values.groupId);
    for (const each of this.sorted(KINDS.GROUP)) {
      const members = inNaturalOrder(
        byGroup.get(each.id)?.flatMap(({ values }) => this.keyOf(values.userId) ?? []) ?? [],
      );
      if (isOwn(each)) this.add('groups', each, { members });
      else if (members.length > 0) this.add('groups', { ...each, values: { name: each.values.name } }, { members });
      else this.keys.set(each.id, each.values.name ?? '');
    }
  }

  private addControls(): void {
    const logs = new Map(
      this.find(KINDS.LOG)
        .filter(({ values }) => values.isEnabled)
        .map((each) => [controlOf(each), each]),
    );
    for (const each of this.sorted(KINDS.CONTROL)) {
      const log = logs.get(each.id);
      this.add('controls', each, {
        preApproved: each.values.isFullyPreApproved ? 'all' : each.values.preApprovedOpActionList,
        log: log && this.raise(log),
      });
    }
  }

  /** Assignments that differ only in their resource share an entry. */
  private addAssignments(): void {
    const entries = new Map<string, string[]>();
    for (const each of this.sorted(KINDS.ASSIGNMENT)) {
      const { values } = each;
      const { control, syslog, ...regular } = this.raise(each);
      const resource = this.keyOf(values.resourceId);
      if (typeof control !== 'string' || !resource) continue;
      const caName = `ca-${values.remoteSyslogServerAddress}`;
      const settings = lean({
        ...regular,
        syslog:
          (values.isLogForwarded || values.isHypervisorLogForwarded) &&
          lean({ ...(syslog as Values), caFile: this.fileFor(values.remoteSyslogServerCACert, caName) }),
      });
      const resources = remember(entries, JSON.stringify([control, settings]), () => {
        const entry = {
          control,
          resources: [],
          ...settings,
          ...(!this.options.writeStatements && { writeStatements: false }),
        };
        this.section('assignments').set(this.freeKey('assignments', control), entry);
        return entry.resources;
      });
      resources.push(resource);
    }
  }
}
