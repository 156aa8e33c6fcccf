import { type Scope, WHOLE_TENANCY } from '../../model/search/syntax';
import { quote } from '../../model/text';
import type { Target } from '../../policy/request';
import type { Call } from '../http/route';
import { type Log, type LogGroup, logGroups, logs } from './tables';

const PERMISSION = 'LOG_CONTENT_READ';

function isCalled(given: string | undefined, id: string, name: string): boolean {
  return given === undefined || given === id || given.toLowerCase() === name.toLowerCase();
}

function targetOf({ id, compartmentId, definedTags }: LogGroup): Target {
  return { compartmentId, definedTags, variables: { 'target.loggroup.id': id } };
}

/** The compartments that bear a name or an OCID, and all below them. */
function compartmentsIn({ tree, tenancyId }: Call, given: string): Set<string> {
  const wanted = given.toLowerCase() === WHOLE_TENANCY ? tenancyId : given;
  const within = tree.all().filter((each) => tree.lineage(each.id).some(({ id, name }) => isCalled(wanted, id, name)));
  return new Set(within.map(({ id }) => id));
}

/**
 * The logs in the scopes that the caller may read, where they are now. Removed ones count: deleting a log must not
 * hide what it holds. A scope in which the caller may read nothing is refused, whether or not it exists.
 */
export async function readableLogs(call: Call, scopes: readonly Scope[]): Promise<Log[]> {
  const { database, gate } = call;
  const allGroups = await logGroups.find(database, {}, { includesRemoved: true });
  const allLogs = await logs.find(database, {}, { includesRemoved: true });
  const readableGroups = allGroups.filter((group) => gate.allows(PERMISSION, targetOf(group)));
  const found = scopes.flatMap(({ compartment, group, log }) => {
    const places = compartmentsIn(call, compartment);
    const groups = readableGroups.filter(
      ({ id, displayName, compartmentId }) => places.has(compartmentId) && isCalled(group, id, displayName),
    );
    const groupIds = new Set(groups.map(({ id }) => id));
    const own = allLogs.filter(
      ({ id, displayName, logGroupId }) => groupIds.has(logGroupId) && isCalled(log, id, displayName),
    );
    const mayReadPlace = (): boolean => [...places].some((compartmentId) => gate.allows(PERMISSION, { compartmentId }));
    const isKnown = log ? own.length > 0 : groups.length > 0 || (!group && mayReadPlace());
    gate.admit(isKnown, `${PERMISSION} in ${quote([compartment, group, log].filter(Boolean).join('/'))}`);
    return own;
  });
  return [...new Set(found)];
}
