import type { Values } from '../../model/fields';
import type { SEVERITIES } from '../../model/kinds/access-request';
import type { Lifecycle } from '../../model/requests/request';
import type { RequestState } from '../../model/requests/states';
import type { ResourceType } from '../../model/resource-types';
import { type Stored, Table } from '../database/table';

export interface StoredRequest extends Stored {
  readonly requestId: string;
  readonly compartmentId: string;
  readonly resourceId: string;
  readonly resourceName: string;
  readonly resourceType: ResourceType;
  readonly severity: (typeof SEVERITIES)[number];
  readonly containerDatabases: readonly string[];
  /** The exact JSON text of the `RequestContent` that the id is a hash of. */
  readonly content: string;
  /** As in the content. */
  readonly validationId?: string;
  readonly life: Lifecycle;
  readonly lifecycleState: RequestState;
  /** When it must next be looked at. Unset once time can no longer change it. */
  readonly dueAt?: string;
  readonly modifiedAt: string;
  readonly modifiedBy?: string;
  readonly approverComment?: string;
  /** How many entries each of its threads has. */
  readonly lengths: Readonly<Record<Thread, number>>;
}

export type Thread = 'history' | 'interactions';

/** Ids sort in the order of writing. */
export interface Entry extends Stored {
  readonly thread: string;
  readonly shown: Values;
}

/** The vendor's secret: which operator an alias stands for. The alias is the id. */
export interface Participant extends Stored {
  readonly accessRequestId: string;
  readonly operatorId: string;
  readonly sshPublicKey: string;
  /** The operator who handed that key in. For a guest it is the raiser, whose word it rests on. */
  readonly keyGivenBy: string;
  /** Set if the alias stands for a validation. Both ids are then that validation's, and the key is empty. */
  readonly isNobody?: true;
}

/** A signed decision, with all that is needed to verify it again. The id is a hash of the key's id and the signed text. */
export interface SignedDecision extends Stored {
  readonly accessRequestId: string;
  /** The petition that it counted for. Unset if it was refused. */
  readonly petition?: number;
  readonly userId: string;
  readonly keyId: string;
  readonly publicKey: string;
  readonly keyCreatedBy?: string;
  readonly signedText: string;
  readonly signature: string;
  /** In base64. */
  readonly body: string;
}

export const accessRequests = new Table<StoredRequest>('access_requests', 'requestId', [
  'resourceId',
  'resourceName',
  'resourceType',
  'dueAt',
]);
export const entries = new Table<Entry>('request_entries', 'id', ['thread']);
export const participants = new Table<Participant>('request_operators', 'id', ['accessRequestId', 'operatorId']);
export const signedDecisions = new Table<SignedDecision>('request_signatures', 'id', ['accessRequestId']);
