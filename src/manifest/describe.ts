import { parseDuration } from '../model/duration';
import type { Path } from '../model/errors';
import { isValues, type Values } from '../model/fields';
import { ADMINISTRATORS, DEFAULT_CONTROL_NAME, USE_IAM_POLICY } from '../model/governance';
import * as KINDS from '../model/kinds';
import type { Kind } from '../model/kinds/kind';
import { ACCESS_LOG_SOURCE } from '../model/kinds/logging';
import { PROVIDER_NAME } from '../model/release';
import { nestDefinedTags } from '../model/tags';
import { toUtc } from '../model/time';
import { remember } from '../review/collections';
import { GRANTS_DESCRIPTION } from '../review/estate/baseline';
import { type Declaration, type Description, pendingId, type Place, variableId } from '../review/estate/declaration';
import { grantsOf } from './grants';
import { keysOf } from './keys';
import type { LocatedManifest } from './load';
import type { AssignmentEntry, ControlEntry, Manifest, ResourceEntry, Sections } from './types';

const SYSLOG_TLS_PORT = 6514;

type Described = Pick<ResourceEntry, 'description' | 'tags' | 'definedTags'>;

function described({ description, tags, definedTags }: Described): Values {
  return { description, freeformTags: tags, definedTags: definedTags && nestDefinedTags(definedTags) };
}

/** Says what `Fleet` would declare, without the cost of synthesis and with the manifest's lines. */
class Describer {
  readonly declarations: Declaration[] = [];
  private readonly compartmentIds = new Map<string, string>();

  constructor(
    private readonly manifest: Manifest,
    private readonly scope: string,
    private readonly placeOf: (path: Path) => Place,
    private readonly isForOracle: boolean,
  ) {}

  /** One that a statement can spell. */
  compartmentId(key: string): string {
    return (
      this.existingId('compartments', key) ??
      remember(this.compartmentIds, key, () => pendingId(`${this.scope} ${key}`))
    );
  }

  run(): void {
    const {
      compartments,
      users,
      groups,
      logGroups,
      resources,
      actions,
      controls,
      assignments,
      policies,
      nodes,
      files,
    } = this.manifest;
    for (const [key, entry] of Object.entries(compartments)) {
      const values = {
        name: entry.name ?? key,
        compartmentId: entry.parent && this.compartmentId(entry.parent),
        ...described(entry),
      };
      this.add(KINDS.COMPARTMENT, ['compartments', key], values, this.compartmentId(key));
    }
    for (const [name, entry] of Object.entries(users)) {
      const values = { name, email: entry.email, ...described(entry) };
      const userId = this.add(KINDS.USER, ['users', name], values, this.id('users', name));
      const keyValue = files.get(entry.publicKeyFile ?? '');
      if (keyValue) this.add(KINDS.API_KEY, ['users', name], { userId, keyValue }, `${userId} key`);
    }
    const administrators = {
      kind: KINDS.GROUP,
      id: this.id('groups', ADMINISTRATORS),
      values: { name: ADMINISTRATORS },
    };
    this.declarations.push({ ...administrators, isForeign: true, locate: (): Place => ({}) });
    for (const [name, entry] of Object.entries(groups)) {
      if (name !== ADMINISTRATORS)
        this.add(KINDS.GROUP, ['groups', name], { name, ...described(entry) }, this.id('groups', name));
      for (const [member, index] of new Map(entry.members?.map((each, position) => [each, position]))) {
        const values = { groupId: this.id('groups', name), userId: this.id('users', member) };
        this.add(KINDS.MEMBERSHIP, ['groups', name, 'members', index], values);
      }
    }
    for (const [key, entry] of Object.entries(logGroups))
      this.add(KINDS.LOG_GROUP, ['logGroups', key], { displayName: entry.name ?? key, ...this.placed(entry) });
    // Oracle's machines are there whether or not a manifest lists them, so only their assignments count.
    for (const [key, entry] of Object.entries(this.isForOracle ? {} : resources)) {
      const { name = key, type: resourceType, id: existingId, maintenanceWindows, containerDatabases } = entry;
      const values = { name, resourceType, existingId, maintenanceWindows, containerDatabases, ...this.placed(entry) };
      this.add(KINDS.RESOURCE, ['resources', key], values);
    }
    for (const [name, entry] of Object.entries(actions))
      this.add(KINDS.CUSTOM_ACTION, ['actions', name], { ...entry, name, ...described(entry) });
    for (const [key, entry] of Object.entries(controls)) this.addControl(key, entry);
    for (const [key, entry] of Object.entries(assignments)) this.addAssignments(key, entry);
    for (const [name, entry] of Object.entries(policies))
      this.add(KINDS.POLICY, ['policies', name], { name, statements: entry.statements, ...this.placed(entry) });
    for (const [name, { resource, layer, description }] of Object.entries(nodes))
      this.add(KINDS.NODE, ['nodes', name], { name, layer, description, resourceId: this.id('resources', resource) });
    this.addGrants();
  }

  /** The OCID of an entry that only refers to an object. */
  private existingId(section: Path[number] | undefined, key: string): string | undefined {
    // Without an id, Oracle's machine is whatever the stack's variable for it says.
    if (section === 'resources' && this.isForOracle)
      return this.manifest.resources[key]?.id ?? variableId(`${key}_ocid`);
    const canRefer = section === 'compartments' || section === 'users' || section === 'groups';
    return canRefer ? this.manifest[section][key]?.id : undefined;
  }

  private id(section: keyof Sections, key: string): string {
    return this.existingId(section, key) ?? `${this.scope}/${section}/${key}`;
  }

  /** Terraform knows an object by its entry's key, whatever its name. */
  private addressOf({ name, oracleType }: Kind, key: string): string {
    return `${this.isForOracle ? oracleType : `${PROVIDER_NAME}_${name}`}.${key}`;
  }

  private placed(entry: Described & { compartment?: string }): Values {
    return { compartmentId: entry.compartment && this.compartmentId(entry.compartment), ...described(entry) };
  }

  private add(kind: Kind, path: Path, values: Values, id = `${this.scope}/${path.join('/')}`): string {
    const key = String(path[1]);
    const [isForeign, address] = [id === this.existingId(path[0], key), this.addressOf(kind, key)];
    const locate = (field: Path): Place => this.placeOf([...path, ...keysOf(field)]);
    this.declarations.push({ kind, id, values, isForeign, address, locate });
    return id;
  }

  private addControl(key: string, entry: ControlEntry): void {
    const { name = key, resourceType, preApproved, log } = entry;
    const id = this.add(KINDS.CONTROL, ['controls', key], {
      ...{ operatorControlName: name, resourceType, ...this.placed(entry) },
      isFullyPreApproved: preApproved === 'all',
      preApprovedOpActionList: typeof preApproved === 'string' ? [] : preApproved,
      approverGroupsList: entry.approverGroups?.map((group) =>
        group === USE_IAM_POLICY ? group : this.id('groups', group),
      ),
      approversList: entry.approvers?.map((user) => this.id('users', user)),
      numberOfApprovers: entry.approvals,
      maxDurationSeconds: entry.maxDuration === undefined ? undefined : parseDuration(entry.maxDuration),
      permittedNationalities: entry.operators?.nationalities,
      permittedLocations: entry.operators?.locations,
      isOutputRecorded: entry.recordOutput,
      systemMessage: entry.message,
      emailIdList: entry.notify,
    });
    if (!log) return;
    const values = {
      displayName: name === DEFAULT_CONTROL_NAME ? `${name}-${resourceType}` : name,
      logGroupId: this.id('logGroups', log.group),
      logType: 'SERVICE',
      retentionDuration: log.retentionDays,
      configuration: { source: { ...ACCESS_LOG_SOURCE, resource: id } },
    };
    this.add(KINDS.LOG, ['controls', key, 'log'], values, `${id}\nlog`);
  }

  private addAssignments(key: string, entry: AssignmentEntry): void {
    const { window, syslog } = entry;
    const shared = {
      ...described(entry),
      operatorControlId: this.id('controls', entry.control),
      isEnforcedAlways: !window,
      timeAssignmentFrom: window && toUtc(window.from),
      timeAssignmentTo: window && toUtc(window.to),
      comment: entry.comment,
      isAutoApproveDuringMaintenance: entry.autoApproveDuringMaintenance,
      isLogForwarded: syslog !== undefined,
      isHypervisorLogForwarded: syslog?.hypervisorLogs,
      remoteSyslogServerAddress: syslog?.host,
      remoteSyslogServerPort: syslog && (syslog.port ?? SYSLOG_TLS_PORT),
      remoteSyslogServerCACert: this.manifest.files.get(syslog?.caFile ?? ''),
      remoteSyslogFraming: syslog?.framing?.toUpperCase().replace('-', '_'),
    };
    for (const [index, resource] of entry.resources.entries()) {
      const { name = resource, type, compartment } = this.manifest.resources[resource] ?? {};
      const compartmentId = compartment && this.compartmentId(compartment);
      const own = {
        resourceId: this.id('resources', resource),
        resourceName: name,
        resourceType: type,
        compartmentId,
        resourceCompartmentId: compartmentId,
      };
      const locate = (field: Path): Place => {
        if (field[0] === 'compartmentId') return this.placeOf(['resources', resource, 'compartment']);
        return this.placeOf([
          'assignments',
          key,
          ...(field.length === 0 || field[0] === 'resourceId' ? ['resources', index] : keysOf(field)),
        ]);
      };
      this.declarations.push({
        kind: KINDS.ASSIGNMENT,
        id: `${this.id('assignments', key)}\n${index}`,
        address: this.addressOf(KINDS.ASSIGNMENT, window ? `${resource} ${shared.timeAssignmentFrom}` : resource),
        values: Object.assign(own, shared),
        locate,
      });
    }
  }

  private addGrants(): void {
    for (const [compartment, byText] of grantsOf(this.manifest, (key) => this.compartmentId(key))) {
      const grants = [...byText.values()];
      const name = `for the assignments in ${compartment ?? 'the tenancy'}`;
      const values = {
        name,
        ...this.placed({ compartment, description: GRANTS_DESCRIPTION }),
        statements: [...byText.keys()],
      };
      const locate = ([, index, part]: Path): Place => {
        const grant = grants[typeof index === 'number' ? index : 0];
        return this.placeOf((part === 'cause' || index === undefined ? grant?.cause : grant?.path) ?? []);
      };
      this.declarations.push({ kind: KINDS.POLICY, id: this.id('policies', name), values, locate });
    }
  }
}

/** Paths of files are left out: they are absolute, and differ between two checkouts. */
function installationsOf({ nodes, backend }: Manifest): Map<string, string> {
  const textOf = (value: object): string =>
    JSON.stringify(value, (key, item: unknown) => {
      if (key.endsWith('File')) return true;
      return isValues(item)
        ? Object.fromEntries(
            Object.keys(item)
              .sort()
              .map((name) => [name, item[name]]),
          )
        : item;
    });
  const installed = Object.entries(nodes).filter(([, { install }]) => install);
  const agents = installed.map(
    ([name, { install, agent }]) => [`the agent of ${name}`, textOf({ install, agent })] as const,
  );
  return new Map([...agents, ...(backend ? [['the backend', textOf(backend)] as const] : [])]);
}

function signInOf({ backend }: Manifest, placeOf: (path: Path) => Place): Description['signIn'] {
  const { oidcIssuer: issuer, oidcClientId: client, oidcClaim: claim = 'email' } = backend?.console ?? {};
  return issuer ? { issuer, client, claim, place: placeOf(['backend', 'console', 'oidcIssuer']) } : undefined;
}

/** A manifest as a review sees it. */
export function describeManifest(
  { manifest, positionOf }: LocatedManifest,
  origin: Pick<Place, 'file' | 'revision'>,
  isForOracle = false,
): Description {
  const placeOf = (path: Path): Place => ({ ...origin, ...positionOf(path) });
  const describer = new Describer(manifest, origin.file ?? '', placeOf, isForOracle);
  describer.run();
  const { regulated = [], suppress = [] } = manifest.checks ?? {};
  return {
    declarations: describer.declarations,
    regulated: regulated.map((key) => pathOf(manifest, key)),
    suppressions: suppress.map((each, index) => ({ ...each, place: placeOf(['checks', 'suppress', index]) })),
    installations: installationsOf(manifest),
    signIn: signInOf(manifest, placeOf),
    isForOracle,
  };
}

/** A compartment's path from the tenancy, as in `production:payments`. */
export function pathOf(manifest: Manifest, key: string): string {
  const { name = key, parent } = manifest.compartments[key] ?? {};
  return parent === undefined ? name : `${pathOf(manifest, parent)}:${name}`;
}
