import { SERVICE_PRINCIPAL_TYPE } from '../../model/resource-types';
import type { Group, User } from '../estate/estate';

/** Someone whose access is looked at. */
export interface Actor {
  /** The same in every estate. */
  readonly key: string;
  readonly label: string;
  /** `member` and `stranger` are users that the estate does not declare: one in a single group, and one in none. */
  readonly sort: 'user' | 'member' | 'stranger' | 'service';
  readonly user?: User;
  readonly groups: readonly Group[];
  /** The keys of two actors, for someone who may be both. */
  readonly parts?: readonly string[];
}

export const STRANGER: Actor = { key: 'stranger', label: 'any user', sort: 'stranger', groups: [] };
export const SERVICE: Actor = {
  key: 'service',
  label: `the service (${SERVICE_PRINCIPAL_TYPE})`,
  sort: 'service',
  groups: [],
};

export function actorOf(user: User): Actor {
  const groups = [...new Set(user.memberships.map(({ group }) => group))];
  return { key: `user ${user.id}`, label: user.name, sort: 'user', user, groups };
}

export function memberOf(group: Group): Actor {
  return { key: `member ${group.id}`, label: `any member of ${group.name}`, sort: 'member', groups: [group] };
}

/** Labels to show. One that covers others takes their place, but a user is always named. */
export function labelsOf(actors: readonly Actor[]): string[] {
  const isEveryone = actors.some(({ sort }) => sort === 'stranger');
  return actors.filter(({ sort }) => !isEveryone || sort !== 'member').map(({ label }) => label);
}
