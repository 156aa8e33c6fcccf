import type { API_KEY, COMPARTMENT, GROUP, MEMBERSHIP, POLICY, USER } from '../../model/kinds';
import type { RecordFor } from '../collections/collection';
import { Table } from '../database/table';

export type Compartment = RecordFor<typeof COMPARTMENT>;
export type User = RecordFor<typeof USER>;
export type Group = RecordFor<typeof GROUP>;
export type Membership = RecordFor<typeof MEMBERSHIP>;
/** The key of a user or of an operator. */
export type ApiKey = RecordFor<typeof API_KEY>;
export type Policy = RecordFor<typeof POLICY> & {
  readonly boundCompartmentIds?: readonly (string | null)[];
  /** Marks the policy that empowers the administrators. */
  readonly isBuiltIn?: true;
};

export const compartments = new Table<Compartment>('compartments', 'name');
export const users = new Table<User>('users', 'name');
export const groups = new Table<Group>('user_groups', 'name');
export const memberships = new Table<Membership>('memberships', 'id', ['userId', 'groupId']);
export const apiKeys = new Table<ApiKey>('api_keys', 'fingerprint', ['userId']);
export const policies = new Table<Policy>('policies', 'name');
