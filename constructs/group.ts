import { Construct, type IConstruct } from 'constructs';
import { addressOf } from '../src/intent/address';
import { lowerMembership, lowerObject } from '../src/intent/lower';
import { GROUP } from '../src/model/kinds';
import * as bindings from './bindings/generated';
import { pathOf } from './internal/address';
import type { TagProps } from './internal/declare';
import { reference } from './internal/reference';
import { resolverOf } from './internal/resolver';
import { label } from './internal/stack-state';
import { escapeTemplates } from './internal/text';
import { OciTarget } from './oci/target';
import type { IUser } from './user';

export interface IGroup extends IConstruct {
  /** Its OCID. */
  readonly id: string;
  /** Its name, if that is known at synthesis. */
  readonly name?: string;
  /** Puts a user in the group. Adding one twice is the same as once. */
  addMember(user: IUser): void;
}

export interface GroupProps extends TagProps {
  /** Default: the construct's id. */
  readonly name?: string;
  /** Default: none. */
  readonly description?: string;
  /** Default: none. */
  readonly members?: readonly IUser[];
}

function addMember(this: IGroup, user: IUser): void {
  if (!this.node.tryFindChild(`Member ${user.node.addr}`)) lowerMembership(resolverOf(this), this, user);
}

/** Users who are granted permissions, or named as approvers, together. */
export class Group extends Construct implements IGroup {
  /** Refers to a group that exists already. */
  static fromId(scope: Construct, id: string, ocid: string): IGroup {
    return reference(scope, id, { id: ocid, addMember });
  }

  /** Looks up a group that exists already, such as `Administrators`. */
  static fromName(scope: Construct, id: string, name: string): IGroup {
    return reference(scope, id, (construct) => {
      const oci = OciTarget.of(construct);
      if (oci) return { id: oci.lookUp(construct, 'groups', name), name, addMember };
      const lookup = new bindings.DataOpctlGroup(construct, 'Lookup', { name: escapeTemplates(name) });
      lookup.overrideLogicalId(addressOf(pathOf(construct)));
      return { id: lookup.id, name, addMember };
    });
  }

  readonly id: string;
  readonly name: string;

  constructor(scope: Construct, id: string, props: GroupProps = {}) {
    super(scope, id);
    const { name = id, members = [] } = props;
    const binding = lowerObject(resolverOf(this), GROUP, { ...props, name });
    label(binding, `group ${name}`);
    this.id = binding.id;
    this.name = name;
    for (const member of members) this.addMember(member);
  }

  addMember(user: IUser): void {
    addMember.call(this, user);
  }
}
