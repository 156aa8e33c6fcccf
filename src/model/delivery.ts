export const DELIVERY_STATES = ['PENDING', 'DELIVERED', 'FAILED', 'CANCELED'] as const;

/** What has become of one message for one receiver. */
export interface Delivery {
  readonly id: string;
  readonly state: (typeof DELIVERY_STATES)[number];
  readonly protocol: string;
  readonly endpoint: string;
  /** For an event, its `eventId`. */
  readonly messageId: string;
  readonly eventType?: string;
  readonly attempts: number;
  /** Why it has not arrived. */
  readonly problem?: string;
  readonly timeCreated: string;
  readonly timeOfLastAttempt?: string;
  readonly timeOfNextAttempt?: string;
}
