import type { RequestContent } from '../../model/requests/content';
import type { Vote } from '../../model/requests/request';
import {
  builtInTerms,
  type FormerWorld,
  namesApprover,
  type OperatorAttributes,
  type Terms,
  type World,
} from '../../model/requests/terms';
import { maintenanceIamTypes, SERVICE_PRINCIPAL_TYPE } from '../../model/resource-types';
import { quote } from '../../model/text';
import { permissionsOf } from '../../policy/permissions';
import type { Principal } from '../../policy/request';
import { findOutdated } from '../actions/catalogue';
import { scheduleOf } from '../assignments/tables';
import { findCaller, findUser } from '../auth/callers';
import { controlOf, findDefaultControl } from '../controls/in-force';
import type { Database } from '../database/schema';
import type { Moment } from '../http/services';
import { holdings } from '../nodes/tables';
import { operators } from '../operators/tables';
import { type Resource, resources } from '../resources/tables';
import { FormerEstate } from '../rollouts/former-estate';
import { participants, type StoredRequest } from './tables';

export const DECIDING = 'OPERATOR_CONTROL_ACCESSREQUEST_UPDATE';

export interface Surroundings extends World {
  readonly resource: Resource;
}

async function assignmentsOf(database: Database, resourceId: string, current: Database): Promise<World['assignments']> {
  const schedule = await scheduleOf(database, resourceId);
  return Promise.all(
    schedule.map(async ({ window, assignment }) => {
      const terms = await controlOf(database, assignment, current);
      return { window, terms, approvesInMaintenance: assignment.isAutoApproveDuringMaintenance };
    }),
  );
}

async function operatorsOf(database: Database, accessRequestId: string): Promise<Map<string, OperatorAttributes>> {
  const found = new Map<string, OperatorAttributes>();
  for (const { id, operatorId, isNobody } of await participants.find(database, { accessRequestId })) {
    const operator = isNobody ? { isNobody } : await operators.getLive(database, operatorId);
    if (operator) found.set(id, operator);
  }
  return found;
}

type Voter = Pick<Vote, 'userId' | 'keyId'>;

function groundOf({ userId, keyId }: Voter): string {
  return keyId || userId;
}

/**
 * An approval falls with the key that signed it or led to its session, so deleting a stolen key withdraws what is
 * still undecided. It does not fall with the session.
 */
async function votersOf(database: Database, voters: readonly Voter[]): Promise<Map<string, Principal>> {
  const found = new Map<string, Principal>();
  for (const voter of voters) {
    const caller = await (voter.keyId ? findCaller(database, voter.keyId) : findUser(database, voter.userId));
    if (caller?.type === 'user') found.set(groundOf(voter), caller);
  }
  return found;
}

export function inspectionProblem({ authorizer }: Moment, resource: Resource, time: number): string | undefined {
  const principal = { type: SERVICE_PRINCIPAL_TYPE, id: SERVICE_PRINCIPAL_TYPE, groups: [] };
  const question = { principal, operation: 'AutoApproveAccessRequest', target: resource, time: new Date(time) };
  const hidden = maintenanceIamTypes(resource.resourceType).filter((type) =>
    permissionsOf(type, ['inspect']).some((permission) => !authorizer.decide({ ...question, permission }).isAllowed),
  );
  if (hidden.length === 0) return undefined;
  return `IAM does not let the principal ${SERVICE_PRINCIPAL_TYPE} inspect ${hidden.join(' and ')} in its compartment`;
}

type Subject = Pick<StoredRequest, 'id' | 'resourceId'> & Partial<Pick<StoredRequest, 'life' | 'content'>>;
type Content = Pick<RequestContent, 'actions' | 'containerDatabases'>;
/** The part of a world that a deploy can change. */
type EstateSide = Omit<World, 'now' | 'holders' | 'operator' | 'former'>;

async function estateSideOf(
  moment: Moment,
  resource: Resource,
  { actions }: Content,
  votes: readonly Voter[],
  current: Database,
): Promise<EstateSide> {
  const { database, authorizer } = moment;
  const voters = await votersOf(database, votes);

  function counts(vote: Vote, terms: Terms): boolean {
    const principal = voters.get(groundOf(vote));
    if (!principal) return false;
    const target = { compartmentId: resource.compartmentId };
    const groupIds = principal.groups.map((group) => group.id);
    // Today's policies, at the time of the vote: a grant for office hours must not withdraw it in the evening.
    const question = { principal, target, operation: 'ApproveAccessRequest', time: new Date(vote.at) };
    return (
      namesApprover(terms, principal.id, groupIds) && authorizer.decide({ ...question, permission: DECIDING }).isAllowed
    );
  }

  return {
    assignments: await assignmentsOf(database, resource.id, current),
    fallback: (await findDefaultControl(database, resource.resourceType)) ?? builtInTerms(resource.resourceType),
    maintenanceWindows: resource.maintenanceWindows,
    isResourceRemoved: resource.lifecycleState !== 'ACTIVE',
    outdatedActions: await findOutdated(database, actions, resource.resourceType),
    inspectionProblem: (time) => inspectionProblem(moment, resource, time),
    counts,
  };
}

/** No earlier approver has ever decided on what a deploy has brought in, so nobody can until it has finished. */
function noveltyIn(content: Content, world: Surroundings, side: EstateSide, earlier?: Resource): string | undefined {
  const { resource, outdatedActions } = world;
  if (!earlier) return `${quote(resource.name)} is new, and stays closed`;
  const actions = side.outdatedActions.filter((name) => !outdatedActions.includes(name));
  if (actions.length > 0) return `the new definition of ${actions.join(', ')} cannot be used`;
  const added = content.containerDatabases.find(
    (name) => resource.containerDatabases.includes(name) && !earlier.containerDatabases.includes(name),
  );
  return added && `the new container database ${quote(added)} stays closed`;
}

async function formerWorldOf(
  moment: Moment,
  world: Surroundings,
  content: Content,
  votes: readonly Voter[],
): Promise<FormerWorld | undefined> {
  const estate = await FormerEstate.of(moment.database);
  if (!estate) return undefined;
  const formerMoment = await estate.momentOf(moment);
  const earlier = await resources.get(estate.database, world.resource.id);
  const side = await estateSideOf(formerMoment, earlier ?? world.resource, content, votes, moment.database);
  const rollout = estate.describe();
  return rollout ? { ...world, ...side, rollout, novelty: noveltyIn(content, world, side, earlier) } : undefined;
}

/** Reads all that bears on a request. `voter` may be about to cast a vote. */
export async function loadWorld(moment: Moment, subject: Subject, voter?: Voter): Promise<Surroundings> {
  const { database, now } = moment;
  const { id, resourceId, life } = subject;
  const resource = await resources.get(database, resourceId);
  if (!resource) throw new Error(`the resource of ${id} is missing`);
  const content = subject.content ? (JSON.parse(subject.content) as Content) : { actions: [], containerDatabases: [] };
  const known = await operatorsOf(database, id);
  const earlier = life?.petitions.at(-1)?.approvals ?? [];
  const votes = voter ? [...earlier, voter] : earlier;
  const world: Surroundings = {
    ...(await estateSideOf(moment, resource, content, votes, database)),
    resource,
    now: now.getTime(),
    holders: [...new Set((await holdings.find(database, { accessRequestId: id })).map(({ nodeName }) => nodeName))],
    operator: (alias) => known.get(alias),
  };
  return { ...world, former: await formerWorldOf(moment, world, content, votes) };
}
