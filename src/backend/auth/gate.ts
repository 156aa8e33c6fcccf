import type { Path } from '../../model/errors';
import type { Authorizer, Decision } from '../../policy/authorizer';
import type { Permission } from '../../policy/permissions';
import type { Target } from '../../policy/request';
import { type ApiError, notAuthorizedOrNotFound } from '../http/errors';
import type { Caller } from './callers';

/** What an operation takes on one object. */
export interface Need {
  readonly permissions: readonly Permission[];
  /** How a refusal words it, where naming the permissions would reveal something about the object. */
  readonly wording?: string;
  /** The field of the request that names the object. */
  readonly path?: Path;
}

/** Asks IAM on behalf of one request. */
export class Gate {
  private granted = false;

  constructor(
    private readonly authorizer: Authorizer,
    private readonly caller: Caller,
    private readonly operation: string,
    private readonly time: Date,
  ) {}

  get hasGranted(): boolean {
    return this.granted;
  }

  allows(permission: Permission, target: Target): boolean {
    return this.decide(permission, target).isAllowed;
  }

  require(need: Need, target: Target): void {
    if (need.permissions.length === 0) throw this.refusal(need, 'no permission can grant this');
    for (const permission of need.permissions) {
      const { isAllowed, source } = this.decide(permission, target);
      if (isAllowed) continue;
      const why = source ? `denied by policy ${source.policy}: ${source.statement}` : 'no statement allows it';
      throw this.refusal(need, `${permission} in ${target.compartmentId}: ${why}`);
    }
    this.granted = true;
  }

  /** For what IAM does not decide. `wording` says what the operation takes. */
  admit(isAdmitted: boolean, wording: string): void {
    if (!isAdmitted) throw this.refusal({ permissions: [], wording }, `it takes ${wording}`);
    this.granted = true;
  }

  /** The refusal for an object that is not there. Only those who could have seen it at `lastPlace` learn that. */
  missing(need: Need, lastPlace: Target = { compartmentId: this.authorizer.tree.root.id }): ApiError {
    const { path, permissions } = need;
    const couldSee = permissions.length > 0 && permissions.every((each) => this.allows(each, lastPlace));
    return this.refusal(need, 'no such object', !path && couldSee);
  }

  private refusal({ permissions, wording, path }: Need, reason: string, isAbsent = false): ApiError {
    const what = `${wording ?? permissions.join(' and ')}${path ? ` for ${path.join('.')}` : ''}`;
    return notAuthorizedOrNotFound(`${this.operation} takes ${what}.`, {
      path,
      isAbsent,
      reason: `${this.caller.type === 'operator' ? 'an operator' : this.caller.name}: ${reason}`,
    });
  }

  private decide(permission: Permission, target: Target): Decision {
    return this.authorizer.decide({
      principal: this.caller,
      permission,
      operation: this.operation,
      target,
      time: this.time,
    });
  }
}
