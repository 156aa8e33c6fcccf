import { isValues } from '../../model/fields';
import { targetOf } from '../collections/records';
import type { Route } from '../http/route';
import { users } from '../identity/tables';
import { userCollection } from '../identity/users';
import type { OidcSettings } from './settings';

/** Where addresses sign people in, giving a user one is as much as giving them a key, and takes the same. */
export function guardingAddresses(route: Route, oidc?: OidcSettings): Route {
  if (!['CreateUser', 'UpdateUser'].includes(route.operation) || oidc?.claim !== 'email') return route;
  return {
    ...route,
    async handle(call) {
      const previous = await users.get(call.database, call.params.id ?? '');
      const reply = await route.handle(call);
      const user = await users.get(call.database, isValues(reply.body) ? String(reply.body.id) : '');
      if (user?.email && user.email !== previous?.email) {
        const need = { permissions: ['USER_APIKEY_ADD'], path: ['email'] } as const;
        call.gate.require(need, await targetOf(call, userCollection, previous ?? user));
      }
      return reply;
    },
  };
}
