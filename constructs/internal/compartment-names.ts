import { Construct, type IConstruct } from 'constructs';
import type { ICompartment } from '../compartment';
import { shared } from './stack-state';

/** Tells whether a statement of a stack can call a compartment by its name. */
export class CompartmentNames extends Construct {
  static of(member: IConstruct): CompartmentNames {
    return shared(member, 'compartment names', (scope, id) => new CompartmentNames(scope, id));
  }

  /** A name that two compartments have stands for neither. */
  private readonly owners = new Map<string, ICompartment | undefined>();

  /** Without `own`, the compartment is another stack's. */
  add(name: string, own?: ICompartment): void {
    this.owners.set(name.toLowerCase(), this.owners.has(name.toLowerCase()) ? undefined : own);
  }

  /** Another stack's compartment never is: this stack cannot see what is below it. */
  isUnique(compartment: ICompartment): boolean {
    return compartment.name !== undefined && this.owners.get(compartment.name.toLowerCase()) === compartment;
  }
}
