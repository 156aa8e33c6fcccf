import { isValues } from '../../model/fields';
import { targetOf } from '../collections/records';
import type { Route } from '../http/route';
import { users } from '../identity/tables';
import { userCollection } from '../identity/users';
import type { OidcSettings } from './settings';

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
