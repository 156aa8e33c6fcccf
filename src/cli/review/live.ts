import { Client, ServiceError, unlessAbsent } from '../../client/client';
import { collectionPath, objectPath } from '../../client/paths';
import { loadProfile, type ProfileChoice } from '../../client/profile';
import { listRollouts } from '../../client/rollouts';
import { UserError } from '../../model/errors';
import type { Values } from '../../model/fields';
import {
  API_KEY,
  COMPARTMENT,
  CUSTOM_ACTION,
  GROUP,
  LOG,
  LOG_GROUP,
  MEMBERSHIP,
  RESOURCE,
  TOPIC,
  USER,
} from '../../model/kinds';
import { type Kind, titleOf } from '../../model/kinds/kind';
import { RESOURCE_TYPE_NAMES } from '../../model/resource-types';
import type { Rollout } from '../../model/rollouts';
import { machinePermission } from '../../policy/permissions';
import { buildEstate } from '../../review/estate/build';
import type { Description } from '../../review/estate/declaration';
import { compartmentText } from '../../review/estate/estate';
import { ESTATE_KINDS } from '../../model/kinds/estate';
import { Iam } from '../../review/iam/iam';
import { Solver } from '../../review/iam/solver';
import { type ApiObject, readApiObjects } from '../../review/sources/api';

const CALLS_AT_ONCE = 8;
const IN_TENANCY: readonly Kind[] = [USER, GROUP, MEMBERSHIP, CUSTOM_ACTION];
const PARENTS = new Map<Kind, readonly [Kind, string]>([
  [API_KEY, [USER, 'userId']],
  [LOG, [LOG_GROUP, 'logGroupId']],
]);

async function mapFew<Item, Result>(items: readonly Item[], work: (item: Item) => Promise<Result>): Promise<Result[]> {
  const results: Result[] = [];
  const queue = items.entries();
  const worker = async (): Promise<void> => {
    for (const [index, item] of queue) results[index] = await work(item);
  };
  await Promise.all(Array.from({ length: CALLS_AT_ONCE }, worker));
  return results;
}

class LiveReader {
  private readonly found = new Map<Kind, Values[]>();

  constructor(private readonly client: Client) {}

  async readAll(): Promise<ApiObject[]> {
    for (const kind of ESTATE_KINDS) {
      try {
        this.found.set(kind, await (kind === COMPARTMENT ? this.compartments() : this.read(kind)));
      } catch (error) {
        if (!(error instanceof ServiceError) || error.status !== 404) throw error;
        throw new UserError(
          `cannot read every ${titleOf(kind)}, which takes "read all-resources in tenancy": ${error.message}`,
        );
      }
    }
    return [...this.found].flatMap(([kind, objects]) => objects.map((values) => ({ kind, values })));
  }

  /** Level by level: a list of the whole subtree would silently leave out what the caller may not see. */
  private async compartments(): Promise<Values[]> {
    const { tenancy } = this.client.profile;
    const all = [(await this.client.request({ method: 'GET', path: objectPath(COMPARTMENT, tenancy) })).body];
    for (let level = all.slice(); level.length > 0; all.push(...level))
      level = (await mapFew(level, ({ id }) => this.list(COMPARTMENT, { compartmentId: String(id) }))).flat();
    return all;
  }

  private async list(kind: Kind, query: Record<string, string>, parents?: Values): Promise<Values[]> {
    const items = await this.client.list(collectionPath(kind, parents), query);
    return items.filter(({ lifecycleState }) => lifecycleState !== 'DELETED');
  }

  private async read(kind: Kind): Promise<Values[]> {
    const [parent, field = ''] = PARENTS.get(kind) ?? [];
    const places = IN_TENANCY.includes(kind)
      ? [{ id: this.client.profile.tenancy }]
      : (this.found.get(parent ?? COMPARTMENT) ?? []);
    const lists = await mapFew(places, ({ id }) =>
      parent ? this.list(kind, {}, { [field]: id }) : this.list(kind, { compartmentId: String(id) }),
    );
    const items = lists
      .flat()
      .map((item) =>
        kind === TOPIC ? { ...item, id: item.topicId } : kind === API_KEY ? { ...item, id: item.keyId } : item,
      );
    if (!Object.values(kind.fields).some(({ detail, sensitive }) => detail ?? sensitive)) return items;
    const read = await mapFew(items, ({ id }) =>
      unlessAbsent(this.client.request<Values>({ method: 'GET', path: objectPath(kind, String(id)) })),
    );
    return read.flatMap((response) => (response ? [response.body] : []));
  }
}

/** A list of resources leaves out the types that the caller may not inspect, and says nothing of it. */
function requireAllTypes(live: Description, userId: string): void {
  const estate = buildEstate(live);
  const iam = new Iam(estate);
  const actor = [...iam.actors.values()].find(({ user }) => user?.ocid === userId);
  const [solver, now] = [new Solver(), Date.now()];
  for (const compartment of estate.compartments.values()) {
    const hidden = RESOURCE_TYPE_NAMES.find((type) => {
      const situation = actor && {
        actor,
        permission: machinePermission(type, 'INSPECT'),
        operation: 'ListResources',
        target: { compartment, definedTags: {} },
      };
      return !situation || !solver.solve(iam.decide(situation).formula, { from: now, to: now + 1 });
    });
    if (hidden)
      throw new UserError(
        `cannot read every ${titleOf(RESOURCE)}: the profile's user may not inspect ${hidden} in ${compartmentText(compartment)}`,
      );
  }
}

/** Reads every object of a backend, or fails: a part of them would pass for the whole. */
export async function loadLive(choice: ProfileChoice): Promise<Description> {
  const client = new Client(loadProfile(choice));
  const live = readApiObjects(await new LiveReader(client).readAll());
  requireAllTypes(live, client.profile.user);
  return live;
}

/** The deploys that have not finished. A backend of an earlier release knows of none. */
export async function loadRollouts(choice: ProfileChoice): Promise<Rollout[]> {
  try {
    return await listRollouts(new Client(loadProfile(choice)));
  } catch (error) {
    if (error instanceof ServiceError && error.status === 404) return [];
    throw error;
  }
}
