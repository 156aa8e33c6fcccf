import { isValues } from '../../model/fields';
import { targetOf } from '../collections/records';
import { ApiError } from '../http/errors';
import type { Call, Route } from '../http/route';
import { users } from '../identity/tables';
import { userCollection } from '../identity/users';
import type { OidcSettings } from './settings';

/** What would outlive a session. A user's name or address is a credential, since OpenID Connect signs in by it. */
export const LASTING_CREDENTIALS: ReadonlySet<string> = new Set([
  'CreateConsoleLink',
  'UploadApiKey',
  'UploadOperatorKey',
  'IssueNodeToken',
  'GetSigningSecret',
  'RotateSigningSecret',
  'CreateUser',
  'UpdateUser',
]);

export function refuseLastingCredentials({ operation }: Route, { caller }: Call): void {
  if (!LASTING_CREDENTIALS.has(operation)) return;
  const message = `${operation} gives access that would outlast the console's session, so it takes an API key.`;
  throw new ApiError(403, 'NotAllowed', message, { isToOperator: caller.type === 'operator' });
}

/** Where addresses sign people in, giving a user another is as much as giving them a key, and takes the same. */
export function guardingAddresses(route: Route, oidc?: OidcSettings): Route {
  if (route.operation !== 'UpdateUser' || oidc?.claim !== 'email') return route;
  return {
    ...route,
    async handle(call) {
      const previous = await users.get(call.database, call.params.id ?? '');
      const reply = await route.handle(call);
      const email = isValues(reply.body) ? reply.body.email : undefined;
      if (previous && email && email !== previous.email) {
        const need = { permissions: ['USER_APIKEY_ADD'], path: ['email'] } as const;
        call.gate.require(need, await targetOf(call, userCollection, previous));
      }
      return reply;
    },
  };
}
