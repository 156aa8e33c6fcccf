import type { Construct } from 'constructs';
import type { Resolver } from '../../src/intent/resolver';
import * as bindings from '../bindings/generated';
import type { ICompartment } from '../compartment';
import { OciTarget } from '../oci/target';
import { type Binding, declare } from './declare';
import { reference } from './reference';
import { claimAddress, shared } from './stack-state';

export function tenancyOf(scope: Construct): ICompartment {
  return shared(scope, 'tenancy', (parent, id) =>
    reference(parent, id, (construct) => {
      const oci = OciTarget.of(construct);
      if (oci) return { id: oci.tenancyId, isTenancy: true };
      const tenancy = new bindings.DataOpctlTenancy(construct, 'Lookup');
      claimAddress(tenancy, 'current');
      return { id: tenancy.id, isTenancy: true };
    }),
  );
}

/** Makes Terraform resources, below a construct, of what that construct is lowered to. */
export function resolverOf(owner: Construct): Resolver<Binding> {
  return { owner, tenancy: () => tenancyOf(owner), declare: (object) => declare(owner, object) };
}
