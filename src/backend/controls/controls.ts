import { actionNamesFor } from '../../model/actions';
import { DEFAULT_CONTROL_NAME, defaultNameProblem, USE_IAM_POLICY } from '../../model/governance';
import { ASSIGNMENT, CONTROL } from '../../model/kinds';
import { newOcid } from '../../model/ocid';
import { quote } from '../../model/text';
import { loadCustomActions, resolveActions } from '../actions/catalogue';
import { assignments } from '../assignments/tables';
import { type Collection, needsFrom } from '../collections/collection';
import { standardRoutes } from '../collections/standard-routes';
import { DELETED } from '../database/table';
import { recordChange } from '../events/changes';
import { conflict, invalid } from '../http/errors';
import type { Call, Route } from '../http/route';
import { groups, users } from '../identity/tables';
import { cancelDeliveries } from '../notifications/outbox';
import { loadTopicFor } from '../notifications/topics';
import { findDefaultControl } from './in-force';
import { type Control, controls } from './tables';

/** Only additions are checked: an approver deleted since must not block every later edit. */
async function checkApproversExist({ database }: Call, record: Control, previous?: Control): Promise<void> {
  const lists = [
    ['approverGroupsList', groups, 'group'],
    ['approversList', users, 'user'],
  ] as const;
  for (const [field, table, title] of lists) {
    for (const [index, id] of record[field].entries()) {
      if (id === USE_IAM_POLICY || previous?.[field].includes(id) || (await table.getLive(database, id))) continue;
      throw invalid([field, index], `there is no ${title} ${id}`);
    }
  }
}

async function checkDefault(call: Call, record: Control): Promise<void> {
  const problem = defaultNameProblem(record.operatorControlName, record.compartmentId === call.tenancyId);
  if (problem) throw invalid(['operatorControlName'], problem);
  if (record.operatorControlName !== DEFAULT_CONTROL_NAME) return;
  const existing = await findDefaultControl(call.database, record.resourceType);
  if (existing && existing.id !== record.id) {
    throw conflict(`${record.resourceType} already has a default control: ${existing.id}.`, ['operatorControlName']);
  }
}

async function cancelMailToRemovedAddresses({ database }: Call, record: Control, previous?: Control): Promise<void> {
  const kept = new Set(
    (record.lifecycleState === DELETED ? [] : record.emailIdList).map((address) => address.toLowerCase()),
  );
  for (const receiver of previous?.emailIdList.map((address) => address.toLowerCase()) ?? []) {
    if (kept.has(receiver)) continue;
    await cancelDeliveries(
      database,
      { source_id: record.id, receiver },
      'The control no longer notifies this address.',
    );
  }
}

export const controlCollection: Collection<typeof CONTROL, Control> = {
  kind: CONTROL,
  table: controls,
  showsRemoved: true,
  need: needsFrom({
    list: ['OPERATOR_CONTROL_INSPECT'],
    get: ['OPERATOR_CONTROL_READ'],
    create: ['OPERATOR_CONTROL_CREATE'],
    update: ['OPERATOR_CONTROL_UPDATE'],
    delete: ['OPERATOR_CONTROL_DELETE'],
    move: ['OPERATOR_CONTROL_MOVE'],
  }),
  create: async ({ database }, draft) => ({
    ...draft,
    customActionNames: (await loadCustomActions(database))
      .filter(({ resourceTypes }) => resourceTypes.includes(draft.resourceType))
      .map(({ name }) => name),
    id: newOcid('opctloperatorcontrol'),
    lifecycleState: 'CREATED',
    timeOfCreation: draft.createdAt,
  }),
  derive: (
    _,
    { operatorControlName, resourceType, isFullyPreApproved, preApprovedOpActionList, customActionNames = [] },
  ) => ({
    isDefaultOperatorControl: operatorControlName === DEFAULT_CONTROL_NAME,
    approvalRequiredOpActionList: [...actionNamesFor(resourceType), ...customActionNames].filter(
      (action) => !isFullyPreApproved && !preApprovedOpActionList.includes(action),
    ),
  }),

  async check(call, record, previous) {
    await checkDefault(call, record);
    await checkApproversExist(call, record, previous);
    if (record.notificationTopicId && record.notificationTopicId !== previous?.notificationTopicId) {
      await loadTopicFor(call, 'ONS_TOPIC_PUBLISH', record.notificationTopicId, ['notificationTopicId']);
    }
    const { preApprovedOpActionList: references, resourceType } = record;
    const actions = await resolveActions(call.database, references, resourceType, ['preApprovedOpActionList']);
    const preApprovedOpActionList = actions.map(({ name }) => name);
    const lastModifiedInfo = `${previous ? 'Changed' : 'Created'} by ${call.caller.name}`;
    return { ...record, preApprovedOpActionList, lastModifiedInfo, timeOfModification: call.now.toISOString() };
  },

  blockers: async ({ database }, record) =>
    (await assignments.find(database, { operatorControlId: record.id })).map(({ id, resourceName }) => ({
      kind: ASSIGNMENT.name,
      id,
      name: resourceName,
      message:
        `The control ${quote(record.operatorControlName)} is still assigned to ${quote(resourceName)}. ` +
        'Give its resources another control first; in Terraform, create_before_destroy on the control does that.',
    })),

  async checkRemoval({ caller, query }, record) {
    return {
      ...record,
      lastModifiedInfo: `Removed by ${caller.name}${query.description ? `: ${query.description}` : ''}`,
    };
  },

  async afterSave(call, record, previous) {
    const { database } = call;
    const { id, operatorControlName } = record;
    await recordChange(call, controlCollection, record, previous, {
      subject: 'OperatorControl',
      wording: `the operator control ${quote(operatorControlName)}`,
      resourceId: id,
      resourceName: operatorControlName,
      additionalDetails: { operatorcontrol_name: operatorControlName, operatorcontrol_ocid: id },
    });
    await cancelMailToRemovedAddresses(call, record, previous);
    if (!previous || previous.operatorControlName === operatorControlName) return;
    for (const assignment of await assignments.find(database, { operatorControlId: id })) {
      await assignments.save(database, { ...assignment, opControlName: operatorControlName });
    }
  },
};

export const controlRoutes: Route[] = standardRoutes(controlCollection);
