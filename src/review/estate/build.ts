import { actionId, findAction } from '../../model/actions';
import { asAction } from '../../model/actions/custom';
import { referencedId } from '../../model/actions/names';
import { DEFAULT_CONTROL_NAME, USE_IAM_POLICY } from '../../model/governance';
import { ASSIGNMENT, CONTROL, CUSTOM_ACTION, LOG, LOG_GROUP, NODE, POLICY, RESOURCE } from '../../model/kinds';
import { builtInTerms } from '../../model/requests/terms';
import type { ResourceType } from '../../model/resource-types';
import { remember } from '../collections';
import { BASELINE } from './baseline';
import type { Description, Place } from './declaration';
import { Directory } from './directory';
import type { Control, CustomAction, Entity, Estate, Placed, Policy, Resource, Syslog } from './estate';
import { inventoryOf, type Item } from './inventory';
import { type Declared, entityOf, type Finder, finderOf, foreignEntity } from './reading';

/** Stands in for a type that a source does not reveal, and that has been reported as a doubt. */
const SOME_TYPE = 'LINUXHOST';

function readActions(find: Finder): CustomAction[] {
  return find(CUSTOM_ACTION).flatMap((each) => {
    const { name, resourceTypes = [] } = each.values;
    if (!name || resourceTypes.length === 0) return [];
    return { ...entityOf(each, name), action: asAction({ ...each.values, name, resourceTypes }) };
  });
}

function readControl(each: Declared<typeof CONTROL>, directory: Directory, names: Map<string, string>): Control {
  const { values } = each;
  const entity = entityOf(each, values.operatorControlName);
  const actionName = (reference: string): string =>
    findAction(reference)?.name ?? names.get(referencedId(reference)) ?? reference.toUpperCase();
  return {
    ...entity,
    type: values.resourceType ?? SOME_TYPE,
    compartment: directory.compartment(values.compartmentId),
    recordsOutput: values.isOutputRecorded ?? false,
    terms: {
      ...values,
      id: entity.id,
      operatorControlName: entity.name,
      isFullyPreApproved: values.isFullyPreApproved ?? false,
      preApprovedOpActionList: (values.preApprovedOpActionList ?? []).map(actionName),
      numberOfApprovers: values.numberOfApprovers ?? CONTROL.fields.numberOfApprovers.default,
      approverGroupsList: (values.approverGroupsList ?? []).map((id) =>
        id === USE_IAM_POLICY ? id : directory.groups.get(id).id,
      ),
      approversList: (values.approversList ?? []).map((id) => directory.users.get(id).id),
      permittedNationalities: values.permittedNationalities?.map((text) => text.toUpperCase()),
      permittedLocations: values.permittedLocations?.map((text) => text.toUpperCase()),
    },
  };
}

function readSyslog({ values }: Declared<typeof ASSIGNMENT>): Syslog | undefined {
  if (!values.isLogForwarded && !values.isHypervisorLogForwarded) return undefined;
  return {
    host: values.remoteSyslogServerAddress?.toLowerCase() ?? '',
    port: values.remoteSyslogServerPort ?? 0,
    ca: values.remoteSyslogServerCACert,
    framing: values.remoteSyslogFraming ?? 'OCTET_COUNTING',
    takesAuditLogs: values.isLogForwarded ?? false,
    takesHypervisorLogs: values.isHypervisorLogForwarded ?? false,
  };
}

function readResources(
  find: Finder,
  directory: Directory,
  control: (id: string, type: ResourceType) => Control,
): Resource[] {
  const resourceOf = (entity: Entity, values: Declared<typeof RESOURCE>['values']): Resource =>
    Object.assign(entity, {
      type: values.resourceType ?? SOME_TYPE,
      compartment: directory.compartment(values.compartmentId),
      maintenanceWindows: values.maintenanceWindows?.filter(({ from, to }) => from && to) ?? [],
      containerDatabases: values.containerDatabases ?? [],
      assignments: [],
      nodes: [],
    });
  const resources = new Map<string, Resource>();
  for (const each of find(RESOURCE))
    remember(resources, each.id, () => resourceOf(entityOf(each, each.values.name), each.values));

  for (const each of find(ASSIGNMENT)) {
    const { values } = each;
    const { resourceId = each.id, resourceName: name, timeAssignmentFrom: from, timeAssignmentTo: to } = values;
    const entity = entityOf(each, name);
    const resource = remember(resources, resourceId, () =>
      resourceOf(
        { ...foreignEntity(resourceId), name: name ?? resourceId, at: entity.at },
        { resourceType: values.resourceType, compartmentId: values.resourceCompartmentId },
      ),
    );
    // A window whose times are not known has been reported as a doubt.
    if (!values.isEnforcedAlways && !(from && to)) continue;
    resource.assignments.push(
      Object.assign(entity, {
        compartment: directory.compartment(values.compartmentId),
        control: control(values.operatorControlId ?? each.id, resource.type),
        window: from && to ? { from, to } : undefined,
        approvesInMaintenance: values.isAutoApproveDuringMaintenance ?? false,
        syslog: readSyslog(each),
      }),
    );
  }
  for (const each of find(NODE)) {
    const { name, resourceId = each.id, layer = 'host' } = each.values;
    const entity = entityOf(each, name);
    const resource = remember(resources, resourceId, () =>
      resourceOf({ ...foreignEntity(resourceId), at: entity.at }, {}),
    );
    resource.nodes.push({ ...entity, layer });
  }
  return [...resources.values()];
}

/** Links a source's objects to each other. */
export function buildEstate(description: Description): Estate {
  const declarations = description.isWhole ? description.declarations : [...description.declarations, ...BASELINE];
  const find = finderOf(declarations);
  const directory = new Directory(find, declarations);
  const { tenancy } = directory;
  const actions = readActions(find);
  const actionNames = new Map(actions.map((action) => [actionId(action), action.name]));

  const controls = new Map<string, Control>();
  for (const each of find(CONTROL)) remember(controls, each.id, () => readControl(each, directory, actionNames));
  const control = (id: string, type: ResourceType): Control =>
    remember(controls, id, () => {
      const terms = { ...builtInTerms(type), id, operatorControlName: id, preApprovedOpActionList: [] };
      return { ...foreignEntity(id), type, compartment: tenancy, recordsOutput: false, terms };
    });
  const resources = readResources(find, directory, control);

  const logGroups = new Map<string, Placed>();
  for (const each of find(LOG_GROUP)) {
    const { displayName, compartmentId } = each.values;
    logGroups.set(each.id, { ...entityOf(each, displayName), compartment: directory.compartment(compartmentId) });
  }
  for (const each of find(LOG)) {
    const { displayName, configuration, logGroupId = '', isEnabled = true, retentionDuration } = each.values;
    if (!isEnabled || !configuration?.source?.resource) continue;
    control(configuration.source.resource, SOME_TYPE).log = {
      ...entityOf(each, displayName),
      group: remember(logGroups, logGroupId, () => ({ ...foreignEntity(logGroupId), compartment: tenancy })),
      retentionDays: retentionDuration ?? LOG.fields.retentionDuration.default,
    };
  }

  const policies = find(POLICY).map((each): Policy => ({
    ...entityOf(each, each.values.name),
    compartment: directory.compartment(each.values.compartmentId),
    statements: each.values.statements ?? [],
    boundCompartmentIds: each.values.boundCompartmentIds as Policy['boundCompartmentIds'],
  }));
  const defaults = new Map(
    [...controls.values()].filter(({ name }) => name === DEFAULT_CONTROL_NAME).map((each) => [each.type, each]),
  );
  let controlItems: Map<string, Item> | undefined;
  return {
    ...{ description, tenancy, policies, actions, resources },
    controlItem({ id }) {
      controlItems ??= new Map(inventoryOf(declarations, [CONTROL]).map((item) => [item.declaration.id, item]));
      return controlItems.get(id);
    },
    tree: directory.tree(),
    compartments: directory.compartments,
    users: directory.users.byId,
    groups: directory.groups.byId,
    groupsByReference: directory.groups.byReference,
    logGroups: [...logGroups.values()],
    controls: [...controls.values()],
    defaultFor: (type) =>
      remember(defaults, type, () => {
        const terms = builtInTerms(type);
        const entity = { id: `@${type}`, name: terms.operatorControlName, isForeign: false, at: (): Place => ({}) };
        return { ...entity, type, compartment: tenancy, recordsOutput: false, terms };
      }),
  };
}
