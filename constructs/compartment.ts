import { Construct, type IConstruct } from 'constructs';
import { COMPARTMENT } from '../src/model/kinds';
import * as bindings from './bindings/generated';
import { claimAddress, label, shared } from './internal/stack-state';
import { declare, type TagProps } from './internal/declare';
import { reference } from './internal/reference';
import { OciTarget } from './oci/target';

export interface ICompartment extends IConstruct {
  /** Its OCID. */
  readonly id: string;
  /** Its name, if that is known at synthesis. */
  readonly name?: string;
  /** Set on the root compartment. */
  readonly isTenancy?: boolean;
}

export interface CompartmentProps extends TagProps {
  /** Default: the construct's id. */
  readonly name?: string;
  /** Default: the tenancy. */
  readonly parent?: ICompartment;
  /** Default: none. */
  readonly description?: string;
}

/** A folder for resources, controls and logs, and the unit that policies grant access to. */
export class Compartment extends Construct implements ICompartment {
  /** The root compartment of the profile's tenancy. */
  static tenancy(scope: Construct): ICompartment {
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

  /** Refers to a compartment that exists already. */
  static fromId(scope: Construct, id: string, ocid: string): ICompartment {
    return reference(scope, id, { id: ocid, isTenancy: ocid.startsWith('ocid1.tenancy.') });
  }

  readonly id: string;
  readonly name: string;

  constructor(scope: Construct, id: string, props: CompartmentProps = {}) {
    super(scope, id);
    const { name = id, parent, description = '', tags, definedTags } = props;
    const input = { name, description, compartmentId: parent?.id, tags, definedTags };
    const binding = declare(this, COMPARTMENT, bindings.OpctlCompartment, input, { outlivesDependents: true });
    label(binding, `compartment ${name}`);
    this.id = binding.id;
    this.name = name;
  }
}
