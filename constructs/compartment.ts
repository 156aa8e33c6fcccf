import { Construct, type IConstruct } from 'constructs';
import { lowerObject } from '../src/intent/lower';
import { COMPARTMENT } from '../src/model/kinds';
import { label } from './internal/stack-state';
import { CompartmentNames } from './internal/compartment-names';
import type { TagProps } from './internal/declare';
import { recordParent } from './internal/lineage';
import { reference } from './internal/reference';
import { resolverOf, tenancyOf } from './internal/resolver';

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
    return tenancyOf(scope);
  }

  /** Refers to a compartment that exists already. */
  static fromId(scope: Construct, id: string, ocid: string): ICompartment {
    return reference(scope, id, { id: ocid, isTenancy: ocid.startsWith('ocid1.tenancy.') });
  }

  readonly id: string;
  readonly name: string;

  constructor(scope: Construct, id: string, props: CompartmentProps = {}) {
    super(scope, id);
    const { name = id, parent } = props;
    const binding = lowerObject(resolverOf(this), COMPARTMENT, { ...props, name });
    if (parent) recordParent(this, parent);
    CompartmentNames.of(this).add(name, this);
    label(binding, `compartment ${name}`);
    this.id = binding.id;
    this.name = name;
  }
}
