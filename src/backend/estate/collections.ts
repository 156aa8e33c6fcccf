import type { Path } from '../../model/errors';
import { notOneOf } from '../../model/text';
import { customActionCollection } from '../actions/custom-actions';
import { assignmentCollection } from '../assignments/assignments';
import type { Collection } from '../collections/collection';
import { controlCollection } from '../controls/controls';
import { invalid } from '../http/errors';
import { apiKeyCollection } from '../identity/api-keys';
import { compartmentCollection } from '../identity/compartments';
import { groupCollection } from '../identity/groups';
import { membershipCollection } from '../identity/memberships';
import { policyCollection } from '../identity/policies';
import { userCollection } from '../identity/users';
import { logGroupCollection } from '../logging/log-groups';
import { logCollection } from '../logging/logs';
import { nodeCollection } from '../nodes/nodes';
import { ruleCollection } from '../notifications/rules';
import { subscriptionCollection } from '../notifications/subscriptions';
import { topicCollection } from '../notifications/topics';
import { resourceCollection } from '../resources/resources';

const COLLECTIONS = [
  compartmentCollection,
  userCollection,
  groupCollection,
  membershipCollection,
  apiKeyCollection,
  policyCollection,
  topicCollection,
  subscriptionCollection,
  ruleCollection,
  resourceCollection,
  nodeCollection,
  customActionCollection,
  controlCollection,
  assignmentCollection,
  logGroupCollection,
  logCollection,
] as unknown as readonly Collection[];

const BY_KIND = new Map(COLLECTIONS.map((collection) => [collection.kind.name, collection]));

/** The collection of a kind that an estate can hold. `path` is the field of the request that names it. */
export function collectionOf(kind: string, path: Path = ['kind']): Collection {
  const collection = BY_KIND.get(kind);
  if (!collection) throw invalid(path, notOneOf(kind, [...BY_KIND.keys()]));
  return collection;
}
