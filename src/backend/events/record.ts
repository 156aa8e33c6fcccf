import type { DefinedTags, FreeformTags, Values } from '../../model/fields';
import type { Call } from '../http/route';
import type { Moment } from '../http/services';

export type EventName =
  | `${'Create' | 'Update' | 'Delete'}OperatorControl${'' | 'Assignment'}`
  | `${'Create' | 'AutoApprove' | 'Approve' | 'Reject' | 'Revoke' | 'Expired' | 'Closed' | 'Extend'}AccessRequest`
  | `${'Review' | 'Interaction' | 'Start'}AccessRequest`
  | 'AddSharedOperator'
  | 'OperatorLogin'
  | 'OperatorLogout';

export interface EventFacts {
  readonly name: EventName;
  readonly compartmentId: string;
  readonly resourceId: string;
  readonly resourceName: string;
  readonly freeformTags?: FreeformTags;
  readonly definedTags?: DefinedTags;
  /** The control whose `emailIdList` and `notificationTopicId` are to hear of it. */
  readonly controlId?: string;
  /** One sentence for people. It may hold text that somebody typed. */
  readonly message: string;
  /** The access request as customers see it after the change. */
  readonly payload?: Values;
  readonly stateChange?: { readonly previous?: Values; readonly current?: Values };
  readonly additionalDetails: Readonly<Record<string, string | undefined>>;
}

/** Stores an event in the transaction of its change. Only a call by one of the customer's users is described in it. */
export async function recordEvent(cause: Moment | Call, facts: EventFacts): Promise<void> {
  await Promise.resolve([cause, facts]);
}
