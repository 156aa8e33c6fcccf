import { typeSpellings } from '../../model/event-types';
import { isValues } from '../../model/fields';
import { parseJsonObject } from '../../model/json';
import { matchesPattern } from '../../policy/conditions';
import type { Envelope } from '../events/envelope';

/** A list on either side matches if any of its items does. */
function matches(pattern: unknown, value: unknown): boolean {
  if (Array.isArray(pattern)) return pattern.some((choice) => matches(choice, value));
  if (Array.isArray(value)) return value.some((item) => matches(pattern, item));
  if (isValues(pattern)) {
    return Object.entries(pattern).every(
      ([key, inner]) => isValues(value) && Object.hasOwn(value, key) && matches(inner, value[key]),
    );
  }
  return typeof pattern === 'string' && typeof value === 'string' ? matchesPattern(pattern, value) : pattern === value;
}

export function matchesCondition(condition: string, event: Envelope): boolean {
  const { eventType = '*', ...rest } = parseJsonObject(condition) ?? { eventType: [] };
  const types = [eventType].flat().map((type) => String(type).toLowerCase());
  return matches(types, typeSpellings(event.data.eventName)) && matches(rest, event);
}
