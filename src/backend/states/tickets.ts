import { verify } from 'node:crypto';
import { readPublicKey } from '../../model/keys';
import type { StatePlace } from '../../model/stacks/state';
import { readTicket, TICKET_SECONDS, type TicketTerms, ticketText } from '../../model/stacks/ticket';
import { type Caller, findCaller } from '../auth/callers';
import { badCredentials } from '../auth/signature';
import { notAuthenticated } from '../http/errors';
import type { Incoming } from '../http/route';
import type { Moment } from '../http/services';
import { apiKeys } from '../identity/tables';

const CLOCK_SKEW_SECONDS = 300;

function ticketIn({ headers, params }: Incoming): NonNullable<ReturnType<typeof readTicket>> {
  const ticket = readTicket(headers.authorization?.toString() ?? '', params as StatePlace);
  if (!ticket) throw notAuthenticated('Expected basic authentication with a ticket from "opctl state env".');
  return ticket;
}

export function termsOf(incoming: Incoming): TicketTerms {
  return ticketIn(incoming).terms;
}

/** A ticket is worth no more than its key and its user are at this moment. */
export async function identifyByTicket(incoming: Incoming, { database, now }: Moment): Promise<Caller> {
  const { terms, signature } = ticketIn(incoming);
  const remaining = terms.expires - now.getTime() / 1000;
  if (remaining <= 0 || remaining > TICKET_SECONDS + CLOCK_SKEW_SECONDS)
    throw notAuthenticated('The ticket has expired, or was made by a clock that is ahead; make another.');
  const key = await apiKeys.getLive(database, terms.keyId);
  const isSigned = key && verify('sha256', ticketText(terms), readPublicKey(key.keyValue), signature);
  const caller = isSigned && (await findCaller(database, terms.keyId));
  if (!caller || caller.type !== 'user') throw badCredentials(`no valid ticket of an active user for ${terms.keyId}`);
  return caller;
}
