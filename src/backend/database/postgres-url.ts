import { UserError } from '../../model/errors';
import { notOneOf } from '../../model/text';

/** For each of libpq's modes, the modes to try in turn. The driver knows no fallbacks. */
const SSL_MODES: Readonly<Record<string, readonly string[]>> = {
  disable: ['disable'],
  allow: ['disable', 'require'],
  prefer: ['prefer', 'disable'],
  require: ['require'],
  'verify-ca': ['verify-ca'],
  'verify-full': ['verify-full'],
};
/** The backend writes, so libpq's values that ask for a standby are no use to it. */
const TARGETS = ['any', 'read-write', 'primary'];

export interface PostgresTarget {
  /** For each host in order, the driver's URLs for it: the second is for when the server refuses the first's choice of TLS. */
  readonly hosts: readonly (readonly string[])[];
  /** Whether a server that is read-only is passed over. */
  readonly needsWrites: boolean;
}

function sslModeOf(parameters: URLSearchParams): string {
  const asksForTls = parameters.has('sslrootcert') || ['true', '1'].includes(parameters.get('ssl') ?? '');
  const mode = parameters.get('sslmode') ?? (asksForTls ? 'verify-full' : process.env.PGSSLMODE || 'prefer');
  // This is the driver's own word for it.
  if (mode === 'no-verify') return 'require';
  if (!Object.hasOwn(SSL_MODES, mode)) throw new UserError(`sslmode: ${notOneOf(mode, Object.keys(SSL_MODES))}`);
  // Anyone can get a certificate from the system's roots, so only its name proves anything.
  if (parameters.get('sslrootcert') === 'system' && mode !== 'verify-full')
    throw new UserError('sslrootcert=system needs sslmode=verify-full');
  return mode;
}

/** Hosts and ports, from the parameters `host` and `port` or else from before the path. */
function addressesOf(authority: string, parameters: URLSearchParams): { host: string; port: string }[] {
  const written = authority.split(',').map((each) => {
    const [, bracketed, plain = '', port = ''] = /^(?:\[(.*)\]|(.*?))(?::(\d*))?$/.exec(each) ?? [];
    return { host: decodeURIComponent(bracketed ?? plain), port };
  });
  const hosts = parameters.get('host')?.split(',') ?? written.map(({ host }) => host);
  const ports = parameters.get('port')?.split(',') ?? written.map(({ port }) => port);
  if (ports.length > 1 && ports.length !== hosts.length)
    throw new UserError(`the PostgreSQL URL has ${hosts.length} hosts and ${ports.length} ports`);
  return hosts.map((host, index) => ({ host, port: ports[ports.length > 1 ? index : 0] ?? '' }));
}

/** Reads a URL as libpq does. No error quotes it, since it may hold a password. */
export function readPostgresUrl(url: string): PostgresTarget {
  const [, start, authority = '', path = '', query] =
    /^(\w+:\/\/(?:[^/?]*@)?)([^/?]*)([^?]*)(?:\?(.*))?$/s.exec(url) ?? [];
  const parameters = new URLSearchParams(query);
  const mode = sslModeOf(parameters);
  const addresses = addressesOf(authority, parameters);
  const target = parameters.get('target_session_attrs') ?? (addresses.length > 1 ? 'read-write' : 'any');
  if (!TARGETS.includes(target)) throw new UserError(`target_session_attrs: ${notOneOf(target, TARGETS)}`);
  for (const name of ['ssl', 'target_session_attrs']) parameters.delete(name);
  if (parameters.get('sslrootcert') === 'system') parameters.delete('sslrootcert');

  const hosts = addresses.map((address) => {
    const host = address.host || process.env.PGHOST || 'localhost';
    return (host.startsWith('/') ? ['disable'] : (SSL_MODES[mode] ?? [])).map((sslmode) => {
      const own = { ...Object.fromEntries(parameters), host, port: address.port, sslmode, uselibpqcompat: 'true' };
      return `${start}localhost${path}?${new URLSearchParams(own)}`;
    });
  });
  return { hosts, needsWrites: target !== 'any' };
}
