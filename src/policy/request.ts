import type { DefinedTags } from '../model/fields';
import type { Permission } from './permissions';

export interface PrincipalGroup {
  readonly id: string;
  readonly name: string;
  readonly definedTags?: DefinedTags;
}

export interface Principal {
  /** `user`, or the type of a resource principal such as `opctloperatorcontrol`. */
  readonly type: string;
  readonly id: string;
  readonly name?: string;
  readonly groups: readonly PrincipalGroup[];
}

export interface Target {
  readonly compartmentId: string;
  /** The tags of the object acted on. Lists and creates have none, so such tags never grant those. */
  readonly definedTags?: DefinedTags;
  /** Variables of the object's own service, such as `target.group.name`. */
  readonly variables?: Readonly<Record<string, string | readonly string[]>>;
}

/** One question for the authorizer. */
export interface AccessQuestion {
  readonly principal: Principal;
  readonly permission: Permission;
  /** The API operation, such as `CreateOperatorControl`. */
  readonly operation: string;
  readonly target: Target;
  readonly time: Date;
}
