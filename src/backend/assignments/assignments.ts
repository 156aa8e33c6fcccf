import { describeClash, findClash } from '../../model/governance';
import { ASSIGNMENT, CONTROL } from '../../model/kinds';
import { windowOf } from '../../model/kinds/assignment';
import { newOcid } from '../../model/ocid';
import { quote } from '../../model/text';
import { type Collection, needsFrom } from '../collections/collection';
import { checkNotRemoved, loadFor, targetOf } from '../collections/records';
import { standardRoutes } from '../collections/standard-routes';
import { controlCollection } from '../controls/controls';
import { controls } from '../controls/tables';
import type { Database } from '../database/schema';
import { recordChange } from '../events/changes';
import { conflict, invalid } from '../http/errors';
import type { Call, Route } from '../http/route';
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

export const assignmentCollection: Collection<typeof ASSIGNMENT, Assignment> = {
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
      const permissions = [
        ...assignmentCollection.need('create').permissions,
        ...assignmentCollection.need('delete').permissions,
      ];
      call.gate.require(
        { permissions, path: ['operatorControlId'] },
        await targetOf(call, assignmentCollection, previous),
      );
    }
    const assigned = changesControl ? await assign(call, record) : record;
    const resource = await resources.get(call.database, record.resourceId);
    if (record.resourceCompartmentId !== resource?.compartmentId) {
      throw invalid(['resourceCompartmentId'], 'is not the compartment that the resource is in');
    }
    await checkSchedule(call, assigned);
    return assigned;
  },

  async checkRemoval({ database, caller, query }, record) {
    const schedule = record.isEnforcedAlways ? await scheduleOf(database, record.resourceId) : [];
    const windowed = schedule.find(({ window }) => window);
    if (windowed) {
      throw conflict(
        `${quote(record.resourceName)} still has an assignment for a window (${windowed.assignment.id}); remove that first.`,
      );
    }
    return { ...record, unassignerId: caller.id, detachmentDescription: query.description };
  },

  async afterSave(call, record, previous) {
    const { resourceId, resourceName, operatorControlId, opControlName = '' } = record;
    await recordChange(call, assignmentCollection, record, previous, {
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

export const assignmentRoutes: Route[] = standardRoutes(assignmentCollection);
