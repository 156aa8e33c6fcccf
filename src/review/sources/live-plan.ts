import { isInput, selectFields } from '../../model/fields';
import type { Both } from '../compare/pairs';
import { type Declaration, type Description, isRealOcid } from '../estate/declaration';

function managedById({ declarations }: Description): Map<string, Declaration> {
  return new Map(declarations.filter(({ isForeign }) => !isForeign).map((each) => [each.id, each]));
}

/** An update sets every input, and binds a policy's statements anew. What only the backend knows stays. */
function updated(live: Declaration | undefined, planned: Declaration): Declaration {
  const inputs = Object.keys(selectFields(planned.kind.fields, isInput)).map((name) => [name, planned.values[name]]);
  return { ...planned, values: { ...live?.values, ...Object.fromEntries(inputs), boundCompartmentIds: undefined } };
}

/** A backend's objects as they are, and as they would be once a plan has been applied. */
export function applyPlan(live: Description, plan: Both<Description>): Both<Description> {
  const earlier = managedById(plan.before);
  const later = managedById(plan.after);
  const liveById = managedById(live);
  const isUntouched = (id: string): boolean =>
    !later.get(id)?.isReplaced && JSON.stringify(earlier.get(id)?.values) === JSON.stringify(later.get(id)?.values);
  const before = live.declarations.map((each): Declaration => {
    const { address, locate } = earlier.get(each.id) ?? each;
    return { ...each, address, locate };
  });
  const written = [...later.values()].filter(({ id }) => !isUntouched(id));
  // A lookup that Terraform puts off until the apply has no OCID yet.
  const lookups = plan.after.declarations.filter(({ isForeign, id }) => isForeign && !isRealOcid(id));
  const after = [
    ...before.filter(({ id }) => isUntouched(id)),
    ...written.map((each) => updated(liveById.get(each.id), each)),
    ...lookups,
  ];
  const { isWhole, isEstate } = live;
  return {
    before: { ...plan.before, declarations: before, isWhole, isEstate },
    after: { ...plan.after, declarations: after, isWhole, isEstate },
  };
}
