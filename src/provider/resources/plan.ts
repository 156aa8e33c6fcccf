import { type Field, isInput } from '../../model/fields';
import type { Kind } from '../../model/kinds/kind';
import type { Plan } from '../protocol/provider';
import { type State, UNKNOWN, type Value } from '../protocol/values';
import { valueToState } from './convert';
import { areEquivalent } from './equivalence';
import { namedFields } from './schema';

/** A left-out attribute is planned as unset. It never keeps the value that the server happens to have. */
function wantedValue(field: Field, configured: Value | undefined): Value {
  if (configured === null || configured === undefined) return valueToState(field, undefined);
  if (!field.fields || !Array.isArray(configured)) return configured;
  return configured.map((block) =>
    block === UNKNOWN
      ? block
      : Object.fromEntries(
          namedFields(field.fields).map((inner) => [
            inner.attribute,
            wantedValue(inner.field, (block as State)[inner.attribute]),
          ]),
        ),
  );
}

export function hasFailed({ unsettled }: Kind, state: unknown): boolean {
  return unsettled?.failed.includes(String(state)) ?? false;
}

export function planChange(kind: Kind, config: State, prior: State | null, tenancyId: string | typeof UNKNOWN): Plan {
  const state: State = {};
  const requiresReplace: string[] = [];
  // An object in a failed state is applied again, or the next run would report that all is well.
  let changes = !prior || hasFailed(kind, prior.state);
  for (const { attribute, field } of namedFields(kind.fields).filter((each) => isInput(each.field))) {
    const isTenancy = attribute === 'compartment_id' && field.mode === 'optional' && config[attribute] === null;
    const wanted = isTenancy ? tenancyId : wantedValue(field, config[attribute]);
    const stays = prior !== null && areEquivalent(field, wanted, prior[attribute]);
    state[attribute] = stays ? (prior[attribute] ?? null) : wanted;
    changes ||= !stays;
    const namesItself = attribute === 'existing_id' && wanted === prior?.id;
    if (prior && !stays && field.immutable && !namesItself) requiresReplace.push(attribute);
  }
  for (const { attribute, field } of namedFields(kind.fields).filter((each) => !isInput(each.field))) {
    state[attribute] = prior && (!changes || field.mode === 'assigned') ? (prior[attribute] ?? null) : UNKNOWN;
  }
  return { state, requiresReplace };
}
