import { actionId } from '../../model/actions';
import { clashProblems, MOST_CUSTOM_ACTIONS } from '../../model/actions/custom';
import { formatProblem } from '../../model/errors';
import { CONTROL, CUSTOM_ACTION } from '../../model/kinds';
import { quote } from '../../model/text';
import { type Collection, needsFrom } from '../collections/collection';
import { standardRoutes } from '../collections/standard-routes';
import { type Control, controls } from '../controls/tables';
import { DELETED } from '../database/table';
import { recordChange } from '../events/changes';
import { conflict } from '../http/errors';
import type { Call, Route } from '../http/route';
import { customActions, type StoredAction } from './tables';

async function controlsNaming({ database }: Call, { name, resourceTypes }: StoredAction): Promise<Control[]> {
  const found: Control[] = [];
  for (const resourceType of resourceTypes) found.push(...(await controls.find(database, { resourceType })));
  return found.filter(({ preApprovedOpActionList }) => preApprovedOpActionList.includes(name));
}

function describeUse(call: Call, { name }: StoredAction, control: Control): string {
  const which = call.gate.allows('OPERATOR_CONTROL_INSPECT', control)
    ? `the control ${quote(control.operatorControlName)}`
    : 'a control that you may not see';
  return `The action ${name} is still pre-approved for ${control.resourceType} by ${which}.`;
}

/** Controls list the actions that need approval, and are shown without a further query. */
async function tellControls({ database }: Call, record: StoredAction, previous?: StoredAction): Promise<void> {
  const [before, after] = [
    previous?.resourceTypes ?? [],
    record.lifecycleState === DELETED ? [] : record.resourceTypes,
  ];
  for (const resourceType of new Set([...before, ...after])) {
    if (before.includes(resourceType) && after.includes(resourceType)) continue;
    for (const control of await controls.find(database, { resourceType })) {
      const others = control.customActionNames?.filter((name) => name !== record.name) ?? [];
      const customActionNames = after.includes(resourceType) ? [...others, record.name] : others;
      await controls.save(database, { ...control, customActionNames });
    }
  }
}

const collection: Collection<typeof CUSTOM_ACTION, StoredAction> = {
  kind: CUSTOM_ACTION,
  table: customActions,
  // An action is always in the tenancy, since a control in any compartment can pre-approve it.
  need: needsFrom({
    list: ['OPERATOR_ACTION_INSPECT'],
    get: ['OPERATOR_ACTION_READ'],
    create: ['OPERATOR_ACTION_CREATE'],
    update: ['OPERATOR_ACTION_UPDATE'],
    delete: ['OPERATOR_ACTION_DELETE'],
  }),

  async create({ database }, draft) {
    const id = actionId(draft);
    // It takes the place of a removed namesake, whose etags must not fit it.
    return { ...draft, id, revision: (await customActions.get(database, id))?.revision ?? 0 };
  },

  async check(call, record, previous) {
    const all = await customActions.find(call.database, {});
    const others = all.filter(({ id }) => id !== record.id);
    if (!previous && others.length < all.length)
      throw conflict(`The operator action ${quote(record.name)} already exists: ${record.id}.`, ['name']);
    if (others.length >= MOST_CUSTOM_ACTIONS)
      throw conflict(`A tenancy can have at most ${MOST_CUSTOM_ACTIONS} custom actions.`);
    const [clash] = clashProblems(record, others);
    if (clash) throw conflict(formatProblem(clash), clash.path);
    const dropped = previous?.resourceTypes.filter((type) => !record.resourceTypes.includes(type)) ?? [];
    const [control] = await controlsNaming(call, { ...record, resourceTypes: dropped });
    if (control) throw conflict(`${describeUse(call, record, control)} Take it out there first.`, ['resourceTypes']);
    return record;
  },

  blockers: async (call, record) =>
    (await controlsNaming(call, record)).map((control) => ({
      kind: CONTROL.name,
      id: control.id,
      message:
        `${describeUse(call, record, control)} Take it out there first; ` +
        'in Terraform, create_before_destroy on the action does that.',
    })),

  async afterSave(call, record, previous) {
    await tellControls(call, record, previous);
    await recordChange(call, collection, record, previous, {
      subject: 'OperatorAction',
      wording: `the operator action ${record.name}`,
      resourceId: record.id,
      resourceName: record.name,
      additionalDetails: { operatoraction_name: record.name, operatoraction_ocid: record.id },
    });
  },
};

export { collection as customActionCollection };

export const customActionRoutes: Route[] = standardRoutes(collection);
