import { HTTP_BACKEND_METHODS, HTTP_BACKEND_PATH, type StatePlace } from '../../model/stacks/state';
import { TICKET_SECONDS, ticketPassword, type TicketTerms, ticketUser } from '../../model/stacks/ticket';
import type { Profile } from '../profile';

export function stateAddress({ endpoint }: Profile, { compartmentId, name }: StatePlace): string {
  const path = [compartmentId, name].map(encodeURIComponent).join('/');
  return `${endpoint.origin}${endpoint.pathname.replace(/\/$/, '')}${HTTP_BACKEND_PATH}/${path}`;
}

/** The arguments of Terraform's `http` backend, with a fresh ticket for this one state. It needs no network. */
export function httpBackendSettings(
  profile: Profile,
  place: StatePlace,
  access: TicketTerms['access'],
): Record<string, string> {
  const { tenancy, user, fingerprint, privateKey, ca } = profile;
  const keyId = `${tenancy}/${user}/${fingerprint}`;
  const expires = Math.floor(Date.now() / 1000) + TICKET_SECONDS;
  const address = stateAddress(profile, place);
  return {
    address,
    ...(access === 'write' && {
      lock_address: `${address}/lock`,
      unlock_address: `${address}/lock`,
      ...HTTP_BACKEND_METHODS,
    }),
    username: ticketUser(keyId),
    password: ticketPassword({ ...place, keyId, access, expires }, privateKey),
    ...(ca && { client_ca_certificate_pem: ca }),
  };
}
