import { ADMINISTRATORS } from '../../model/governance';
import { API_KEY, GROUP, MEMBERSHIP, POLICY, USER } from '../../model/kinds';
import type { Declaration, Place } from './declaration';

export const FIRST_ADMINISTRATOR = 'opctl-admin';
const ADMINISTRATORS_POLICY = 'Tenant-Admin-Policy';

const locate = (): Place => ({});

/** What every backend starts with, and so no file declares. */
export const BASELINE: readonly Declaration[] = [
  { kind: USER, id: '@user', values: { name: FIRST_ADMINISTRATOR }, locate },
  { kind: GROUP, id: '@group', values: { name: ADMINISTRATORS }, locate },
  { kind: MEMBERSHIP, id: '@membership', values: { userId: '@user', groupId: '@group' }, locate },
  {
    kind: POLICY,
    id: '@policy',
    values: {
      name: ADMINISTRATORS_POLICY,
      statements: [`allow group ${ADMINISTRATORS} to manage all-resources in tenancy`],
    },
    locate,
  },
];

/** The same among a backend's objects. Of the first administrator's keys, only the first is part of it. */
export function baselineOf(live: readonly Declaration[]): Declaration[] {
  const named = (kind: Declaration['kind'], name: string): Declaration | undefined =>
    live.find((each) => each.kind === kind && each.values.name === name);
  const [group, policy] = [named(GROUP, ADMINISTRATORS), named(POLICY, ADMINISTRATORS_POLICY)];
  const isOriginal = ({ values }: Declaration): boolean => values.timeCreated === group?.values.timeCreated;
  const user = [named(USER, FIRST_ADMINISTRATOR)].find((each) => each && isOriginal(each));
  const owned = live.filter(
    (each) =>
      (each.kind === MEMBERSHIP || each.kind === API_KEY) && each.values.userId === user?.id && isOriginal(each),
  );
  return [group, policy, user, ...owned].filter((each) => each !== undefined);
}
