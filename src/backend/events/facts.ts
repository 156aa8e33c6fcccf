import type { EventName } from '../../model/event-types';
import type { DefinedTags, FreeformTags, Values } from '../../model/fields';

export interface EventFacts {
  readonly name: EventName;
  readonly compartmentId: string;
  /** For a move, the compartment that the object left. The event belongs to both. */
  readonly formerCompartmentId?: string;
  readonly resourceId: string;
  readonly resourceName: string;
  readonly freeformTags?: FreeformTags;
  readonly definedTags?: DefinedTags;
  /** The control whose `emailIdList` and `notificationTopicId` are to hear of it. */
  readonly controlId?: string;
  /** One sentence for people. It may hold text that somebody typed. */
  readonly message: string;
  /** The HTTP status of the call. Default: 200. */
  readonly status?: number;
  /** The access request as customers see it after the change. */
  readonly payload?: Values;
  readonly stateChange?: { readonly previous?: Values; readonly current?: Values };
  readonly additionalDetails: Readonly<Record<string, string | undefined>>;
}

export function compartmentsOf({ compartmentId, formerCompartmentId }: EventFacts): string[] {
  return formerCompartmentId ? [compartmentId, formerCompartmentId] : [compartmentId];
}
