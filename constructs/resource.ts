import { Construct, type IConstruct } from 'constructs';
import { lowerResource } from '../src/intent/lower';
import type { LoweredObject } from '../src/intent/resolver';
import type { ResourceType } from '../src/model/resource-types';
import { Compartment, type ICompartment } from './compartment';
import { check, type TagProps } from './internal/declare';
import { reference } from './internal/reference';
import { recordMachine } from './internal/machines';
import { resolverOf } from './internal/resolver';
import { type TimeWindow, toWindow } from './internal/times';
import { OciTarget } from './oci/target';

export interface ResourceAttributes {
  /** Its OCID. */
  readonly id: string;
  readonly name: string;
  readonly type: ResourceType;
  readonly compartment: ICompartment;
}

export interface IResource extends IConstruct, ResourceAttributes {}

export interface ResourceProps extends TagProps {
  readonly type: ResourceType;
  /** Default: the construct's id. */
  readonly name?: string;
  /** Default: the tenancy. */
  readonly compartment?: ICompartment;
  /** Default: none. */
  readonly description?: string;
  /** The OCID that the machine already has, here or in Oracle Cloud. Default: it gets a new one. */
  readonly existingId?: string;
  /** When it is in maintenance. Default: never. */
  readonly maintenanceWindows?: readonly TimeWindow[];
  /** The container databases of an autonomous VM cluster. Default: none. */
  readonly containerDatabases?: readonly string[];
}

/** A machine, or a rack of them, that a vendor maintains. */
export class Resource extends Construct implements IResource {
  /** Refers to a resource that is registered already, and changes nothing about it. */
  static fromAttributes(scope: Construct, id: string, attributes: ResourceAttributes): IResource {
    return reference(scope, id, attributes);
  }

  readonly id: string;
  readonly name: string;
  readonly type: ResourceType;
  readonly compartment: ICompartment;

  constructor(scope: Construct, id: string, props: ResourceProps) {
    super(scope, id);
    const { type, name = id, compartment = Compartment.tenancy(this) } = props;
    const maintenanceWindows = props.maintenanceWindows?.map((window) => toWindow(this, window));
    const oci = OciTarget.of(this);
    const resolver = resolverOf(this);
    const declare = (object: LoweredObject): { id: string } => {
      if (!oci) return resolver.declare(object);
      // On Oracle Cloud a machine exists already, and only its OCID is needed.
      check(this, object);
      oci.check(this, object.kind, object.values);
      return { id: props.existingId ?? oci.machineVariable(this, name) };
    };
    this.id = lowerResource({ ...resolver, declare }, { ...props, name, maintenanceWindows }).id;
    this.name = name;
    this.type = type;
    this.compartment = compartment;
    recordMachine(this, props);
  }
}
