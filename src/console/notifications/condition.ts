import { EVENT_NAMES, type EventName, eventTypeOf, typeSpellings } from '../../model/event-types';
import { parseJsonObject } from '../../model/json';

/** The events that a condition names, if that is all it does. None means every event. */
export function eventsOf(condition: string): EventName[] | undefined {
  const { eventType = [], ...others } = parseJsonObject(condition) ?? { unreadable: true };
  const names = [eventType]
    .flat()
    .map((type) => EVENT_NAMES.find((name) => typeSpellings(name).includes(String(type).toLowerCase())));
  return Object.keys(others).length === 0 && names.every((name) => name !== undefined) ? names : undefined;
}

export function conditionOf(events: readonly EventName[]): string {
  return JSON.stringify(events.length > 0 ? { eventType: events.map(eventTypeOf) } : {});
}
