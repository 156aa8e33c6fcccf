import type { Path } from '../errors';
import type { AccessImpact, InputOf } from '../fields';
import * as KINDS from './index';
import type { Kind } from './kind';

/** A kind that gains an input field does not compile until the field states its impact. */
function classified<K extends Kind>(
  kind: K & { readonly fields: Record<keyof InputOf<K['fields']>, { readonly impact: AccessImpact }> },
): Kind {
  return kind;
}

/** Every kind of object that an estate can hold, each after the kinds that it refers to. */
export const ESTATE_KINDS: readonly Kind[] = [
  classified(KINDS.COMPARTMENT),
  classified(KINDS.USER),
  classified(KINDS.GROUP),
  classified(KINDS.MEMBERSHIP),
  classified(KINDS.API_KEY),
  classified(KINDS.POLICY),
  classified(KINDS.TOPIC),
  classified(KINDS.SUBSCRIPTION),
  classified(KINDS.EVENTS_RULE),
  classified(KINDS.RESOURCE),
  classified(KINDS.NODE),
  classified(KINDS.CUSTOM_ACTION),
  classified(KINDS.CONTROL),
  classified(KINDS.ASSIGNMENT),
  classified(KINDS.LOG_GROUP),
  classified(KINDS.LOG),
];

/** A field that nobody has classified counts as one that bears on access. */
export function impactOf(kind: Kind, [field]: Path): AccessImpact {
  return kind.fields[field ?? '']?.impact ?? 'access';
}
