import { BUILT_IN_ACTIONS } from '../../model/actions';
import { type Ability, type Overview, OVERVIEW_PATH, type Place } from '../../model/console/views';
import { RESOURCE_TYPE_NAMES } from '../../model/resource-types';
import { machinePermission, type Permission } from '../../policy/permissions';
import { Gate } from '../auth/gate';
import type { Call, Reply, Route } from '../http/route';

/** The operation behind each, and the permissions of which it takes one. */
const ABILITIES: Record<Ability, readonly [operation: string, ...Permission[]]> = {
  listRequests: ['ListAccessRequests', 'OPERATOR_CONTROL_ACCESSREQUEST_INSPECT'],
  searchLogs: ['SearchLogs', 'LOG_CONTENT_READ'],
  listControls: ['ListOperatorControls', 'OPERATOR_CONTROL_INSPECT'],
  listAssignments: ['ListOperatorControlAssignments', 'OPERATOR_CONTROL_ASSIGNMENT_INSPECT'],
  listResources: ['ListResources', ...new Set(RESOURCE_TYPE_NAMES.map((type) => machinePermission(type, 'INSPECT')))],
  listNodes: ['ListNodes', 'OPERATOR_NODE_INSPECT'],
  listTopics: ['ListTopics', 'ONS_TOPIC_INSPECT'],
  listSubscriptions: ['ListSubscriptions', 'ONS_SUBSCRIPTION_INSPECT'],
  listRules: ['ListRules', 'EVENTRULE_LIST'],
  listUsers: ['ListUsers', 'USER_INSPECT'],
  listGroups: ['ListGroups', 'GROUP_INSPECT'],
  listStacks: ['ListStacks', 'ORM_STACK_INSPECT'],
  useStacks: ['CreateJob', 'ORM_STACK_USE'],
  createStack: ['CreateStack', 'ORM_STACK_CREATE'],
  createControl: ['CreateOperatorControl', 'OPERATOR_CONTROL_CREATE'],
  createAssignment: ['CreateOperatorControlAssignment', 'OPERATOR_CONTROL_ASSIGNMENT_CREATE'],
  createTopic: ['CreateTopic', 'ONS_TOPIC_CREATE'],
  createSubscription: ['CreateSubscription', 'ONS_SUBSCRIPTION_CREATE'],
  createRule: ['CreateRule', 'EVENTRULE_CREATE'],
};

/** For asking what another operation would be told. Its answers authorize nothing. */
export function gateFor({ authorizer, caller, now }: Call, operation: string): Gate {
  return new Gate(authorizer, caller, operation, now);
}

export function compartmentName({ tree }: Call, id: string): string {
  const below = tree.lineage(id).filter(({ parentId }) => parentId !== undefined);
  return (
    below
      .map(({ name }) => name)
      .reverse()
      .join(':') || 'tenancy'
  );
}

function placesOf(call: Call): Place[] {
  const tests = Object.entries(ABILITIES).map(([ability, [operation, ...permissions]]) => {
    return { ability: ability as Ability, gate: gateFor(call, operation), permissions };
  });
  const live = call.tree.all().filter(({ isDeleted }) => !isDeleted);
  const places = live.map(({ id }) => ({
    id,
    name: compartmentName(call, id),
    abilities: tests
      .filter(({ gate, permissions }) => permissions.some((each) => gate.allows(each, { compartmentId: id })))
      .map(({ ability }) => ability),
  }));
  const rank = ({ id, name }: Place): string => (id === call.tenancyId ? '' : name);
  return places
    .filter(({ abilities }) => abilities.length > 0)
    .sort((one, other) => rank(one).localeCompare(rank(other)));
}

async function overview(call: Call): Promise<Reply> {
  const { type, id, name } = call.caller;
  call.gate.admit(type !== 'node', 'a user or an operator');
  const body: Overview = {
    caller: { type, id, name },
    tenancyId: call.tenancyId,
    time: call.now.toISOString(),
    places: type === 'user' ? placesOf(call) : [],
    builtInActions: BUILT_IN_ACTIONS.map(({ name, title, description, level, resourceTypes }) => {
      return { name, title, description, level, resourceTypes };
    }),
  };
  return { status: 200, body };
}

export const overviewRoute: Route = {
  method: 'GET',
  path: OVERVIEW_PATH,
  operation: 'GetOverview',
  audience: 'anyone',
  handle: overview,
};
