import { actionId, BUILT_IN_ACTIONS, cageOf, findAction } from '../../model/actions';
import { type Action, LAYERS } from '../../model/actions/action';
import { asAction } from '../../model/actions/custom';
import { referencedId } from '../../model/actions/names';
import type { RecordOf } from '../../model/fields';
import { ACTION } from '../../model/kinds';
import { endpoint } from '../collections/operations';
import { readFilters } from '../collections/read-routes';
import { present } from '../collections/records';
import { requiredParameter } from '../http/input';
import { pageOfArray, pageReply, readPaging } from '../http/paging';
import type { Call, Reply, Route } from '../http/route';
import { loadCustomActions } from './catalogue';
import { customActions } from './tables';

/** Forms and some paths hold spaces, but nothing holds a line break. */
function joinItems(items: readonly string[]): string {
  return items.join(items.some((item) => item.includes(' ')) ? '\n' : ' ');
}

function describe(call: Call, action: Action, askedType?: string): RecordOf<typeof ACTION.fields> {
  const layers = LAYERS.filter((layer) => cageOf(action, layer));
  const cages = layers.flatMap((layer) =>
    Object.entries(cageOf(action, layer) ?? {}).map(([part, items]: [string, object]) => ({
      name: `${layer}.${part}`,
      value: joinItems(Array.isArray(items) ? items : Object.keys(items)),
    })),
  );
  return {
    id: actionId(action),
    name: action.name,
    customerDisplayName: action.title,
    description: action.description,
    component: layers.join(', '),
    compartmentId: call.tenancyId,
    resourceType: action.resourceTypes.find((type) => type === askedType) ?? action.resourceTypes[0],
    lifecycleState: 'ACTIVE',
    properties: [
      { name: 'level', value: action.level },
      { name: 'resourceTypes', value: action.resourceTypes.join(' ') },
      ...cages.filter(({ value }) => value),
    ],
  };
}

async function list(call: Call): Promise<Reply> {
  call.gate.require(
    { permissions: ['OPERATOR_CONTROL_INSPECT'] },
    { compartmentId: requiredParameter(call, 'compartmentId') },
  );
  const filters = readFilters(call, ACTION);
  const seesCustom = call.gate.allows('OPERATOR_ACTION_INSPECT', { compartmentId: call.tenancyId });
  const actions = [...BUILT_IN_ACTIONS, ...(seesCustom ? await loadCustomActions(call.database) : [])];
  const matching = actions
    .map((action) => present(ACTION, describe(call, action, filters.resourceType), 'summary'))
    .filter((action) =>
      Object.entries(filters).every(([field, value]) => String(action[field]).toUpperCase() === value.toUpperCase()),
    );
  // Oracle's actions have no time of creation, so either sort key orders them by name.
  const page = pageOfArray(matching, readPaging(call, ACTION.service), ({ name, id }) => [
    String(name).toUpperCase(),
    String(id),
  ]);
  return pageReply(ACTION.service, page);
}

async function getCustom(call: Call, reference: string): Promise<Reply> {
  const need = { permissions: ['OPERATOR_ACTION_READ'] } as const;
  const stored = await customActions.getLive(call.database, referencedId(reference));
  if (!stored) throw call.gate.missing(need);
  call.gate.require(need, stored);
  return { status: 200, body: describe(call, asAction(stored)) };
}

/** A built-in action belongs to no compartment, so the right to read controls in any one is enough. */
async function get(call: Call): Promise<Reply> {
  const { id: reference = '' } = call.params;
  const action = findAction(reference);
  if (!action) return getCustom(call, reference);
  const need = { permissions: ['OPERATOR_CONTROL_READ'] } as const;
  const place = call.tree.all().find(({ id }) => call.gate.allows('OPERATOR_CONTROL_READ', { compartmentId: id }));
  call.gate.require(need, { compartmentId: place?.id ?? call.tenancyId });
  return { status: 200, body: describe(call, action) };
}

export const actionRoutes: Route[] = [
  { ...endpoint({ kind: ACTION }, 'list'), handle: list },
  { ...endpoint({ kind: ACTION }, 'get'), handle: get },
];
