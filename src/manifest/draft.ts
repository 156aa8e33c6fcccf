import { formatDuration } from '../model/duration';
import { isValues, type Values } from '../model/fields';
import { USE_IAM_POLICY } from '../model/governance';
import * as KINDS from '../model/kinds';
import type { Kind } from '../model/kinds/kind';
import { flattenDefinedTags } from '../model/tags';
import { groupBy, remember } from '../review/collections';
import { baselineOf, GRANTS_DESCRIPTION } from '../review/estate/baseline';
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
  const isSet = (value: unknown): boolean =>
    typeof value === 'object' && value ? Object.keys(value).length > 0 : Boolean(value);
  return Object.fromEntries(Object.entries(entry).filter(([, value]) => isSet(value)));
}

function tagsOf({ values: { description, freeformTags, definedTags } }: Declaration): Values {
  return {
    description,
    tags: freeformTags,
    definedTags: isValues(definedTags) && flattenDefinedTags(definedTags as never),
  };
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
    const [compartments, logGroups, resources] = [
      this.sorted(KINDS.COMPARTMENT),
      this.sorted(KINDS.LOG_GROUP),
      this.sorted(KINDS.RESOURCE),
    ];
    for (const { id, values } of compartments) this.keys.set(id, this.freeKey('compartments', values.name));
    for (const each of compartments) {
      const key = this.keyOf(each.id) ?? '';
      this.section('compartments').set(
        key,
        lean({
          name: key !== each.values.name && each.values.name,
          parent: this.keyOf(each.values.compartmentId),
          ...tagsOf(each),
        }),
      );
    }
    this.addPeople();
    for (const each of logGroups) this.add('logGroups', each, each.values.displayName, this.placed(each));
    for (const each of resources) {
      const { name, resourceType: type, existingId: id, maintenanceWindows, containerDatabases } = each.values;
      this.add('resources', each, name, { type, id, ...this.placed(each), maintenanceWindows, containerDatabases });
    }
    for (const each of this.sorted(KINDS.CUSTOM_ACTION)) {
      const { name, title, resourceTypes, inherits, cages = {} } = each.values;
      const layers = Object.entries(cages).flatMap(([layer, cage]) =>
        cage ? [[layer, { ...lean(cage), ...(cage.sudoPaths && { sudoPaths: cage.sudoPaths }) }]] : [],
      );
      this.add('actions', each, name, {
        title,
        resourceTypes,
        inherits,
        cages: Object.fromEntries(layers),
        ...tagsOf(each),
      });
    }
    this.addControls();
    this.addAssignments();
    for (const each of this.sorted(KINDS.POLICY)) {
      const isWritten = options.writeStatements && each.values.description === GRANTS_DESCRIPTION;
      if (!isWritten && !this.baseline.has(each))
        this.add('policies', each, each.values.name, { ...this.placed(each), statements: each.values.statements });
    }
    for (const each of this.sorted(KINDS.NODE)) {
      const { name = '', resourceId, layer, description } = each.values;
      // A node has no other name than its entry's.
      if (!this.taken.has(`nodes ${name.toLowerCase()}`))
        this.add('nodes', each, name, { resource: this.keyOf(resourceId), layer, description });
    }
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

  private add(section: string, { id }: Declaration, name: string | undefined, entry: Values): void {
    const key = this.freeKey(section, name);
    this.keys.set(id, key);
    this.section(section).set(key, lean({ name: key !== name && name, ...entry }));
  }

  private placed(each: Declaration): Values {
    return { compartment: this.keyOf(each.values.compartmentId as string), ...tagsOf(each) };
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
      const { name, email } = each.values;
      this.add('users', each, name, {
        email,
        publicKeyFile: this.fileFor(keys.get(each.id)?.[0]?.values.keyValue, `key-${name}`),
        ...tagsOf(each),
      });
    }
    const byGroup = groupBy(memberships, ({ values }) => values.groupId);
    for (const each of this.sorted(KINDS.GROUP)) {
      const members = inNaturalOrder(
        byGroup.get(each.id)?.flatMap(({ values }) => this.keyOf(values.userId) ?? []) ?? [],
      );
      if (isOwn(each) || members.length > 0)
        this.add('groups', each, each.values.name, { members, ...(isOwn(each) && tagsOf(each)) });
      else this.keys.set(each.id, each.values.name ?? '');
    }
  }

  private addControls(): void {
    const logs = new Map(
      this.find(KINDS.LOG)
        .filter(({ values }) => values.isEnabled)
        .map((each) => [controlOf(each), each.values]),
    );
    for (const each of this.sorted(KINDS.CONTROL)) {
      const [{ values }, log] = [each, logs.get(each.id)];
      this.add('controls', each, values.operatorControlName, {
        resourceType: values.resourceType,
        ...this.placed(each),
        preApproved: values.isFullyPreApproved ? 'all' : values.preApprovedOpActionList,
        approverGroups: values.approverGroupsList?.flatMap((id) =>
          id === USE_IAM_POLICY ? id : (this.keyOf(id) ?? []),
        ),
        approvers: values.approversList?.flatMap((id) => this.keyOf(id) ?? []),
        approvals: values.numberOfApprovers !== 1 && values.numberOfApprovers,
        maxDuration: values.maxDurationSeconds && formatDuration(values.maxDurationSeconds),
        operators: lean({ nationalities: values.permittedNationalities, locations: values.permittedLocations }),
        recordOutput: values.isOutputRecorded,
        message: values.systemMessage,
        notify: values.emailIdList,
        log: log && { group: this.keyOf(log.logGroupId), retentionDays: log.retentionDuration },
      });
    }
  }

  /** Assignments that differ only in their resource share an entry. */
  private addAssignments(): void {
    const entries = new Map<string, string[]>();
    for (const each of this.sorted(KINDS.ASSIGNMENT)) {
      const { values } = each;
      const { timeAssignmentFrom: from, timeAssignmentTo: to, remoteSyslogServerAddress: host } = values;
      const [control, resource] = [this.keyOf(values.operatorControlId), this.keyOf(values.resourceId)];
      if (!control || !resource) continue;
      const settings = lean({
        window: from && { from, to },
        comment: values.comment,
        autoApproveDuringMaintenance: values.isAutoApproveDuringMaintenance,
        syslog:
          (values.isLogForwarded || values.isHypervisorLogForwarded) &&
          lean({
            ...{ host, port: values.remoteSyslogServerPort, hypervisorLogs: values.isHypervisorLogForwarded },
            caFile: this.fileFor(values.remoteSyslogServerCACert, `ca-${host}`),
            framing: values.remoteSyslogFraming?.toLowerCase().replace('_', '-'),
          }),
        ...tagsOf(each),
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
