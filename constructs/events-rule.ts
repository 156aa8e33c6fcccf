import { Construct } from 'constructs';
import { lowerObject } from '../src/intent/lower';
import { EVENT_NAMES, type EventName, eventTypeOf } from '../src/model/event-types';
import { EVENTS_RULE } from '../src/model/kinds';
import { OCI_EVENTS } from '../src/model/stacks/oci';
import { notOneOf } from '../src/model/text';
import type { ICompartment } from './compartment';
import { refuse, type TagProps } from './internal/declare';
import { resolverOf } from './internal/resolver';
import { encodeJson } from './internal/text';
import type { INotificationTopic } from './notification-topic';
import { OciTarget } from './oci/target';

type Choice = string | number | boolean;

/** Shaped like the part of an event that it matches. A list matches any of its items, and `*` any text. */
export interface EventPattern {
  readonly [field: string]: Choice | readonly Choice[] | EventPattern;
}

export interface EventsRuleProps extends TagProps {
  /** Where matching events go. */
  readonly topics: readonly INotificationTopic[];
  /** Default: all events. */
  readonly events?: readonly EventName[];
  /** What the event's `data` must match, as in `{ resourceName: 'prod-*' }`. Default: anything. */
  readonly data?: EventPattern;
  /** It hears this compartment and those below it. Default: the tenancy. */
  readonly compartment?: ICompartment;
  /** Default: the construct's id. */
  readonly name?: string;
  /** Default: none. */
  readonly description?: string;
  /** Default: true. */
  readonly enabled?: boolean;
}

/** Publishes matching events to topics. */
export class EventsRule extends Construct {
  readonly id: string;

  constructor(scope: Construct, id: string, props: EventsRuleProps) {
    super(scope, id);
    const { topics, events, data, name = id, enabled = true } = props;
    const stranger = events?.find((event) => !EVENT_NAMES.includes(event));
    if (stranger !== undefined) refuse(this, `events: ${notOneOf(stranger, EVENT_NAMES)}`);
    for (const event of events?.filter((each) => !OCI_EVENTS.includes(each)) ?? [])
      OciTarget.of(this)?.lacks(this, `event ${event}`);
    const condition = { ...(events && { eventType: events.map(eventTypeOf) }), ...(data && { data }) };
    const values = {
      displayName: name,
      isEnabled: enabled,
      condition: encodeJson(condition),
      actions: { actions: topics.map((topic) => ({ actionType: 'ONS', topicId: topic.id, isEnabled: true })) },
    };
    this.id = lowerObject(resolverOf(this), EVENTS_RULE, props, { values }).id;
  }
}
