import { assignmentInForce, describeClash, findClash } from '../../model/governance';
import { ASSIGNMENT, CONTROL } from '../../model/kinds';
import { windowOf } from '../../model/kinds/assignment';
import { newOcid } from '../../model/ocid';
import { quote } from '../../model/text';
import { type Collection, needsFrom } from '../collections/collection';
import { endpoint } from '../collections/operations';
import { objectReply } from '../collections/read-routes';
import { checkNotRemoved, loadFor, targetOf } from '../collections/records';
import { standardRoutes } from '../collections/standard-routes';
import { controlCollection } from '../controls/controls';
import { controls } from '../controls/tables';
import type { Database } from '../database/schema';
import { recordChange } from '../events/changes';
import { conflict, invalid, notAuthorizedOrNotFound } from '../http/errors';
import type { Call, Reply, Route } from '../http/route';
import { resourceCollection } from '../resources/resources';
import { signalResource } from '../nodes/signals';
import { resources } from '../resources/tables';
import { type Assignment, assignments, scheduleOf } from './tables';

/** What it takes to put this control on this resource, whether by a new assignment or by changing one. */
async function assign(call: Call, record: Assignment): Promise<Assignment> {
  const resource = await loadFor(call, resourceCollection, 'update', record.resourceId, ['resourceId']);
  const control = await loadFor(call, controlCollection, 'get', record.operatorControlId, ['operatorControlId']);
  checkNotRemoved(CONTROL, control, ['operatorControlId']);
  if (record.resourceType !== resource.resourceType)
    throw invalid(['resourceType'], `the resource is of type ${resource.resourceType}`);
  if (control.resourceType !== resource.resourceType) {
    throw invalid(
      ['operatorControlId'],
      `the control is for ${control.resourceType}, but the resource is of type ${resource.resourceType}`,
    );
  }
  return { ...record, opControlName: control.operatorControlName, assignerId: call.caller.id };
}

async function checkSchedule({ database }: Call, record: Assignment): Promise<void> {
  const others = (await scheduleOf(database, record.resourceId)).filter(
    ({ assignment }) => assignment.id !== record.id,
  );
  const clash = findClash({ window: windowOf(record) }, others);
  if (!clash) return;
  const message = describeClash(clash, quote(record.resourceName), ({ assignment }) => assignment.id);
  throw conflict(`Cannot assign: ${message}.`, [
    clash.reason === 'overlap' ? 'timeAssignmentFrom' : 'isEnforcedAlways',
  ]);
}

async function refreshControlState(database: Database, operatorControlId: string): Promise<void> {
  const control = await controls.getLive(database, operatorControlId);
  const lifecycleState = (await assignments.findOne(database, { operatorControlId })) ? 'ASSIGNED' : 'UNASSIGNED';
  if (control && control.lifecycleState !== lifecycleState)
    await controls.save(database, { ...control, lifecycleState });
}

const collection: Collection<typeof ASSIGNMENT, Assignment> = {
  kind: ASSIGNMENT,
  table: assignments,
  showsRemoved: true,
  need: needsFrom({
    list: ['OPERATOR_CONTROL_ASSIGNMENT_INSPECT'],
    get: ['OPERATOR_CONTROL_ASSIGNMENT_READ'],
    create: ['OPERATOR_CONTROL_ASSIGNMENT_CREATE'],
    update: ['OPERATOR_CONTROL_ASSIGNMENT_UPDATE'],
    delete: ['OPERATOR_CONTROL_ASSIGNMENT_DELETE'],
    move: ['OPERATOR_CONTROL_ASSIGNMENT_MOVE'],
  }),
  create: (_, draft) => ({
    ...draft,
    id: newOcid('opctloperatorcontrolassignment'),
    lifecycleState: 'APPLIED',
    isDefaultAssignment: false,
    timeOfAssignment: draft.createdAt,
  }),

  async check(call, record, previous) {
    const changesControl = record.operatorControlId !== previous?.operatorControlId;
    if (previous && changesControl) {
      const permissions = [...collection.need('create').permissions, ...collection.need('delete').permissions];
      call.gate.require({ permissions, path: ['operatorControlId'] }, await targetOf(call, collection, previous));
    }
    const assigned = changesControl ? await assign(call, record) : record;
    const resource = await resources.get(call.database, record.resourceId);
    if (record.resourceCompartmentId !== resource?.compartmentId) {
      throw invalid(['resourceCompartmentId'], 'is not the compartment that the resource is in');
    }
    await checkSchedule(call, assigned);
    return assigned;
  },

  async blockers({ database }, record) {
    const schedule = record.isEnforcedAlways ? await scheduleOf(database, record.resourceId) : [];
    return schedule
      .filter(({ window }) => window)
      .map(({ assignment: { id } }) => ({
        kind: ASSIGNMENT.name,
        id,
        message: `${quote(record.resourceName)} still has an assignment for a window (${id}); remove that first.`,
      }));
  },

  async checkRemoval({ caller, query }, record) {
    return { ...record, unassignerId: caller.id, detachmentDescription: query.description };
  },

  async afterSave(call, record, previous) {
    const { resourceId, resourceName, operatorControlId, opControlName = '' } = record;
    await recordChange(call, collection, record, previous, {
      subject: 'OperatorControlAssignment',
      wording: `the assignment of ${quote(opControlName)} to ${quote(resourceName)}`,
      resourceId,
      resourceName,
      additionalDetails: {
        exadatainfrastructure_ocid: resourceId,
        operatorcontrol_name: opControlName,
        operatorcontrol_ocid: operatorControlId,
      },
    });
    await signalResource(call.database, resourceId);
    for (const id of new Set([record.operatorControlId, previous?.operatorControlId])) {
      if (id) await refreshControlState(call.database, id);
    }
  },
};

async function getInForce(call: Call): Promise<Reply> {
  const { database, gate, params, now } = call;
  const resource = await resources.getLive(database, params.id ?? '');
  if (!resource) throw gate.missing(collection.need('get'));
  const { assignment } = assignmentInForce(await scheduleOf(database, resource.id), now) ?? {};
  if (assignment) return objectReply(call, collection, await loadFor(call, collection, 'get', assignment.id));
  gate.require(collection.need('get'), { compartmentId: resource.compartmentId });
  throw notAuthorizedOrNotFound(`${quote(resource.name)} has no assignment.`, { isAbsent: true });
}

export { collection as assignmentCollection };

export const assignmentRoutes: Route[] = [
  ...standardRoutes(collection),
  {
    method: 'GET',
    path: `${endpoint(resourceCollection, 'get').path}/assignmentInForce`,
    operation: 'GetOperatorControlAssignment',
    handle: getInForce,
  },
];
