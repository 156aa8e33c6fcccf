import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { isIP } from 'node:net';
import { setImmediate as yieldToOthers, setTimeout as sleep } from 'node:timers/promises';
import { connect, createSecureContext, type SecureContext } from 'node:tls';
import { messageOf, UserError } from '../../model/errors';
import { formatAddress } from '../../model/network';
import type { SyslogServer } from '../../model/nodes/link';
import { frame } from './syslog-format';

const SYSTEM_ROOTS = [
  '/etc/ssl/certs/ca-certificates.crt',
  '/etc/pki/tls/certs/ca-bundle.crt',
  '/etc/ssl/ca-bundle.pem',
];
const CONNECTION_MILLISECONDS = 2000;
const POLL_MILLISECONDS = 10;
/** Time for a server that has just died to show it, before its closing could pass for a receipt. */
const SETTLING_MILLISECONDS = 100;
const PATIENCE_MILLISECONDS = 10_000;

let trusted: { readonly ca?: string; readonly context: SecureContext } | undefined;

/** Node.js would use roots of its own, without those that the machine's owner has added or removed. */
function trustIn(ca?: string): SecureContext {
  const roots = SYSTEM_ROOTS.find(existsSync);
  if (!trusted || trusted.ca !== ca)
    trusted = { ca, context: createSecureContext({ ca: ca ?? (roots && readFileSync(roots)) }) };
  return trusted.context;
}

/**
 * Sends messages over TLS, and whatever `more` gives in the next two seconds. Syslog has no receipts, so it then closes
 * the connection: a server that closes in answer has read everything.
 */
export async function sendToSyslog(
  server: SyslogServer,
  messages: readonly string[],
  more: () => readonly string[] | undefined = () => undefined,
  signal?: AbortSignal,
): Promise<void> {
  const { host, port, framing } = server;
  const servername = isIP(host) ? undefined : host;
  const socket = connect({ host, port, servername, secureContext: trustIn(server.ca), rejectUnauthorized: true });
  const abandon = (why: string): void => void socket.destroy(new Error(why));
  const stop = (): void => abandon('the agent is stopping');
  socket.setTimeout(PATIENCE_MILLISECONDS, () => abandon('no answer')).setNoDelay();
  signal?.addEventListener('abort', stop);
  let isClosing = false;
  const closed = once(socket.resume(), 'end').then(() => {
    if (!isClosing) throw new Error('it closed the connection');
  });
  const meanwhile = (step: Promise<unknown>): Promise<unknown> => Promise.race([closed, step]);
  try {
    await meanwhile(once(socket, 'secureConnect'));
    const until = performance.now() + CONNECTION_MILLISECONDS;
    for (
      let next: readonly string[] | undefined = messages;
      next;
      next = performance.now() < until ? more() : undefined
    ) {
      if (next.length === 0) await meanwhile(sleep(POLL_MILLISECONDS));
      else await meanwhile(socket.write(frame(next, framing)) ? yieldToOthers() : once(socket, 'drain'));
    }
    await meanwhile(sleep(SETTLING_MILLISECONDS));
    await meanwhile(new Promise<void>((resolve) => socket.write('', () => resolve())));
    isClosing = true;
    socket.end();
    await closed;
  } catch (error) {
    trusted = undefined;
    throw new UserError(`the syslog server ${formatAddress(server)}: ${messageOf(error) || 'it cannot be reached'}`);
  } finally {
    signal?.removeEventListener('abort', stop);
    socket.on('error', () => undefined).destroy();
  }
}
