import type { ICompartment } from '../compartment';

const parents = new WeakMap<ICompartment, ICompartment>();

export function recordParent(compartment: ICompartment, parent: ICompartment): void {
  parents.set(compartment, parent);
}

/** A compartment and those above it, as far as the app declares them, without the tenancy. */
export function lineageOf(compartment?: ICompartment): ICompartment[] {
  return compartment && !compartment.isTenancy ? [compartment, ...lineageOf(parents.get(compartment))] : [];
}
