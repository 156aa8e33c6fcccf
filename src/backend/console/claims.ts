import type { Values } from '../../model/fields';
import { quote } from '../../model/text';
import type { Database } from '../database/schema';
import { notAuthenticated } from '../http/errors';
import { users } from '../identity/tables';
import type { Holder } from './passes';

/** Only ASCII: `toLowerCase` would let the Kelvin sign pass for a k. */
function folded(text = ''): string {
  return text.replace(/[A-Z]/g, (letter) => letter.toLowerCase());
}

/** The one active user that a provider's claims stand for. Nobody is ever created, and operators never match. */
export async function holderOfClaims(database: Database, claim: string, claims: Values): Promise<Holder> {
  const value = claims[claim];
  if (typeof value !== 'string' || !value) throw notAuthenticated(`The provider sent no ${quote(claim)} claim.`);
  // Some providers send the flag as text.
  if (claim === 'email' && String(claims.email_verified) !== 'true')
    throw notAuthenticated(`The provider has not verified the address ${quote(value)}.`);

  const [field, title] = claim === 'email' ? (['email', 'address'] as const) : (['name', 'name'] as const);
  const matches = (text?: string): boolean => (claim === 'sub' ? text === value : folded(text) === folded(value));
  const [user, another] = (await users.find(database, {})).filter((each) => matches(each[field]));
  if (another)
    throw notAuthenticated(`Several users have the ${title} ${quote(value)}, so it does not say who you are.`);
  if (user?.lifecycleState !== 'ACTIVE')
    throw notAuthenticated(`No active user has the ${title} ${quote(value)}. Ask an administrator to add you.`);
  return { owner_id: user.id, key_id: '' };
}
