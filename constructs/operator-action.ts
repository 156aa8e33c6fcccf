import { Construct, type IConstruct } from 'constructs';
import { lowerAction } from '../src/intent/lower';
import type { CagedActionName } from '../src/model/actions';
import type { Cage, Layer } from '../src/model/actions/action';
import { customNameProblem } from '../src/model/actions/names';
import type { ResourceType } from '../src/model/resource-types';
import { Token } from './cdktf';
import { refuse, type TagProps } from './internal/declare';
import { resolverOf } from './internal/resolver';
import { OciTarget } from './oci/target';

export interface IOperatorAction extends IConstruct {
  readonly name: string;
  /** The name, as an expression that makes Terraform wait for the action. */
  readonly reference: string;
  /** Absent where only the backend knows them. */
  readonly resourceTypes?: readonly ResourceType[];
}

export interface OperatorActionProps extends TagProps {
  readonly resourceTypes: readonly ResourceType[];
  /** What controls and requests call it. Default: the construct's id. */
  readonly name?: string;
  /** A few words for people to know it by. Default: its name. */
  readonly title?: string;
  /** Default: none. */
  readonly description?: string;
  /** A built-in action whose cages it adds to. Default: none. */
  readonly inherits?: CagedActionName;
  /** What it permits on each layer. Default: only what it inherits. */
  readonly cages?: Readonly<Partial<Record<Layer, Cage>>>;
}

/** A caged action of your own, which operators can ask for and controls can pre-approve. */
export class OperatorAction extends Construct implements IOperatorAction {
  /** Refers to a custom action that exists already. */
  static fromName(scope: Construct, id: string, name: string): IOperatorAction {
    const construct = new Construct(scope, id);
    OciTarget.of(construct)?.lacks(construct, 'custom actions');
    const problem = !Token.isUnresolved(name) && customNameProblem(name);
    return problem ? refuse(construct, problem) : Object.assign(construct, { name, reference: name });
  }

  /** Its OCID. */
  readonly id: string;
  readonly name: string;
  readonly reference: string;
  readonly resourceTypes: readonly ResourceType[];

  constructor(scope: Construct, id: string, props: OperatorActionProps) {
    super(scope, id);
    const { name = id } = props;
    const binding = lowerAction(resolverOf(this), { ...props, name }, !Token.isUnresolved(name));
    this.id = binding.id;
    this.name = name;
    this.reference = binding.name;
    this.resourceTypes = props.resourceTypes;
  }
}
