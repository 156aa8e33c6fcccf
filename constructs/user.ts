import { Construct, type IConstruct } from 'constructs';
import { addressOf } from '../src/intent/address';
import { lowerUser } from '../src/intent/lower';
import * as bindings from './bindings/generated';
import { pathOf } from './internal/address';
import type { TagProps } from './internal/declare';
import { reference } from './internal/reference';
import { resolverOf } from './internal/resolver';
import { label } from './internal/stack-state';
import { escapeTemplates } from './internal/text';
import { OciTarget } from './oci/target';

export interface IUser extends IConstruct {
  /** Its OCID. */
  readonly id: string;
  /** Its name, if that is known at synthesis. */
  readonly name?: string;
}

export interface UserProps extends TagProps {
  /** Default: the construct's id. */
  readonly name?: string;
  /** Default: none. */
  readonly description?: string;
  /** Default: none. */
  readonly email?: string;
  /** An RSA public key, in PEM form, that the user signs requests with. Default: none; see `opctl user key`. */
  readonly publicKey?: string;
}

/** A person or program on the customer's side. */
export class User extends Construct implements IUser {
  /** Refers to a user that exists already. */
  static fromId(scope: Construct, id: string, ocid: string): IUser {
    return reference(scope, id, { id: ocid });
  }

  /** Looks up a user that exists already. */
  static fromName(scope: Construct, id: string, name: string): IUser {
    return reference(scope, id, (construct) => {
      const oci = OciTarget.of(construct);
      if (oci) return { id: oci.lookUp(construct, 'users', name), name };
      const lookup = new bindings.DataOpctlUser(construct, 'Lookup', { name: escapeTemplates(name) });
      lookup.overrideLogicalId(addressOf(pathOf(construct)));
      return { id: lookup.id, name };
    });
  }

  readonly id: string;
  readonly name: string;

  constructor(scope: Construct, id: string, props: UserProps = {}) {
    super(scope, id);
    const { name = id } = props;
    const binding = lowerUser(resolverOf(this), { ...props, name });
    label(binding, `user ${name}`);
    this.id = binding.id;
    this.name = name;
  }
}
