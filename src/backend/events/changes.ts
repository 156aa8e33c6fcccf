import type { FreeformTags } from '../../model/fields';
import type { Kind } from '../../model/kinds/kind';
import type { Collection } from '../collections/collection';
import { presentRecord } from '../collections/records';
import { DELETED, type Stored } from '../database/table';
import type { Call } from '../http/route';
import type { EventFacts } from './facts';
import { recordEvent } from './record';

type Placed = Stored & { readonly compartmentId: string; readonly freeformTags: FreeformTags };

interface Change extends Pick<EventFacts, 'resourceId' | 'resourceName' | 'additionalDetails'> {
  readonly subject: 'OperatorControl' | 'OperatorControlAssignment' | 'OperatorAction';
  /** How a sentence names the object. */
  readonly wording: string;
}

/** Oracle has no event for a move, so that is an update. */
const WRITES = {
  created: { verb: 'Create', status: 200 },
  changed: { verb: 'Update', status: 200 },
  moved: { verb: 'Update', status: 204 },
  removed: { verb: 'Delete', status: 204 },
} as const;

function writeOf(record: Placed, previous?: Placed): keyof typeof WRITES {
  if (!previous) return 'created';
  if (record.lifecycleState === DELETED) return 'removed';
  return record.compartmentId === previous.compartmentId ? 'changed' : 'moved';
}

/** Records a write to a control, an assignment or an action, with the object as it was and as it is. */
export function recordChange<T extends Placed>(
  call: Call,
  collection: Collection<Kind, T>,
  record: T,
  previous: T | undefined,
  { subject, wording, ...facts }: Change,
): Promise<void> {
  const write = writeOf(record, previous);
  return recordEvent(call, {
    ...facts,
    name: `${WRITES[write].verb}${subject}`,
    status: WRITES[write].status,
    message: `${call.caller.name} ${write} ${wording}.`,
    compartmentId: record.compartmentId,
    formerCompartmentId: write === 'moved' ? previous?.compartmentId : undefined,
    freeformTags: record.freeformTags,
    definedTags: record.definedTags,
    stateChange: {
      previous: previous && { [subject]: presentRecord(call, collection, previous) },
      current: { [subject]: presentRecord(call, collection, record) },
    },
  });
}
