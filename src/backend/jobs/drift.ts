import { isDeepStrictEqual } from 'node:util';
import { OPCTL_SERVICE } from '../../model/api';
import { isInput, type Values } from '../../model/fields';
import { attributeOf } from '../../model/kinds/kind';
import { DRIFT_STATUSES, type ResourceDrift } from '../../model/stacks/job';
import { kindOfResource } from '../../model/stacks/resource-kinds';
import type { Instance } from '../../model/stacks/state';
import { notOneOf } from '../../model/text';
import { loadFor } from '../collections/records';
import { invalid } from '../http/errors';
import type { Call, Reply } from '../http/route';
import { stackCollection } from '../saved-stacks/collection';
import { fixedPage, propertiesOf } from '../saved-stacks/contents';
import { readFile } from '../saved-stacks/tables';
import { jobFileId, jobs, lastSuccess } from './tables';

export interface PlannedChange {
  readonly address: string;
  /** Set if the configuration moves it, and the state does not know yet. */
  readonly previous_address?: string;
  readonly change: { readonly actions: readonly string[]; readonly after?: Values | null; readonly importing?: object };
}

/** What the backend works out, such as a control's state, changes all the time and is no drift. */
function changedInputs({ type, attributes }: Instance, actual: Values): string[] {
  return Object.entries(kindOfResource(type)?.fields ?? {})
    .filter(([, field]) => isInput(field))
    .map(([name, field]) => attributeOf(name, field))
    .filter((name) => !isDeepStrictEqual(attributes[name] ?? null, actual[name] ?? null));
}

/** Compares a state's objects with what a refresh has found. With `addresses`, only those. */
export function driftOf(
  instances: readonly Instance[],
  refreshed: readonly PlannedChange[],
  addresses: readonly string[],
): ResourceDrift[] {
  const changes = new Map(refreshed.map((each) => [each.previous_address ?? each.address, each.change]));
  return instances.map((instance) => {
    const { address, type, name, attributes } = instance;
    const isChecked = addresses.length === 0 || addresses.includes(address);
    const change = isChecked ? changes.get(address) : undefined;
    const names = change?.after ? changedInputs(instance, change.after) : [];
    const pick = (values: Values): Record<string, string> =>
      propertiesOf(type, Object.fromEntries(names.map((each) => [each, values[each]])));
    const found = change?.actions.includes('delete') ? 'DELETED' : names.length > 0 ? 'MODIFIED' : 'IN_SYNC';
    return {
      ...{ resourceAddress: address, resourceName: name, resourceType: type, resourceId: String(attributes.id) },
      resourceDriftStatus: isChecked ? found : 'NOT_CHECKED',
      expectedProperties: pick(attributes),
      actualProperties: pick(change?.after ?? {}),
    };
  });
}

export async function listDrift(call: Call): Promise<Reply> {
  const { id: stackId, compartmentId } = await loadFor(call, stackCollection, 'get');
  const { workRequestId, resourceDriftStatus } = call.query;
  const wanted = resourceDriftStatus?.toUpperCase().split(',') ?? DRIFT_STATUSES;
  const stranger = wanted.find((status) => !DRIFT_STATUSES.some((known) => known === status));
  if (stranger !== undefined) throw invalid(['resourceDriftStatus'], notOneOf(stranger, DRIFT_STATUSES));
  const job = await (workRequestId
    ? jobs.get(call.database, workRequestId)
    : lastSuccess(call.database, stackId, 'DRIFT_DETECTION'));
  const file = job?.stackId === stackId ? await readFile(call.database, jobFileId(job.id, 'drift.json')) : undefined;
  if (workRequestId && !file) throw invalid(['workRequestId'], 'is no finished drift check of this stack');
  const found = (JSON.parse(file?.toString() ?? '[]') as ResourceDrift[])
    .filter((drift) => wanted.some((status) => status === drift.resourceDriftStatus))
    .map((drift) => ({ ...drift, stackId, compartmentId, timeDriftChecked: job?.timeFinished }));
  return fixedPage(call, OPCTL_SERVICE, found);
}
