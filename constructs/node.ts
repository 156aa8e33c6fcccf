import { Construct, type IConstruct } from 'constructs';
import { lowerObject } from '../src/intent/lower';
import type { Layer } from '../src/model/actions/action';
import { NODE } from '../src/model/kinds';
import { reference } from './internal/reference';
import { resolverOf } from './internal/resolver';
import type { IResource } from './resource';

export interface NodeAttributes {
  /** Its OCID. */
  readonly id: string;
  readonly name: string;
  readonly resourceName: string;
}

export interface INode extends IConstruct, NodeAttributes {}

export interface NodeProps {
  readonly resource: IResource;
  /** Which of an action's cages applies to it. */
  readonly layer: Layer;
  /** Default: the construct's id. */
  readonly name?: string;
  /** Default: none. */
  readonly description?: string;
}

/** One operating system of a resource. `NodeAgent` installs its agent. */
export class Node extends Construct implements INode {
  /** Refers to a node that is registered already. */
  static fromAttributes(scope: Construct, id: string, attributes: NodeAttributes): INode {
    return reference(scope, id, attributes);
  }

  readonly id: string;
  readonly name: string;
  readonly resourceName: string;

  constructor(scope: Construct, id: string, props: NodeProps) {
    super(scope, id);
    const { resource, name = id } = props;
    this.id = lowerObject(resolverOf(this), NODE, { ...props, name }).id;
    this.name = name;
    this.resourceName = resource.name;
  }
}
