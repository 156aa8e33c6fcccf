import { isIP } from 'node:net';
import { UserError } from './errors';
import { quote } from './text';

const HOST_NAME = /^(?![\d.]+$)[a-z0-9_]([a-z0-9_-]{0,62})(\.[a-z0-9_][a-z0-9_-]{0,62})*\.?$/i;

export function isHost(text: string): boolean {
  return isIP(text) !== 0 || (text.length <= 253 && HOST_NAME.test(text));
}

/** Takes a host as in a URL or a listen address, so an IPv6 address may be in brackets. */
export function isLoopback(host: string): boolean {
  return ['localhost', '::1', '[::1]'].includes(host.toLowerCase()) || (isIP(host) === 4 && host.startsWith('127.'));
}

export interface ListenAddress {
  readonly host: string;
  readonly port: number;
}

export function readAddress(text: string): ListenAddress | undefined {
  const [, bracketed, plain, port] = /^(?:\[(.+)\]|([^:]+)):(\d{1,5})$/.exec(text.trim()) ?? [];
  const host = bracketed ?? plain;
  return host && isHost(host) && Number(port) <= 65_535 ? { host, port: Number(port) } : undefined;
}

export function parseAddress(text: string): ListenAddress {
  const address = readAddress(text);
  if (address) return address;
  throw new UserError(`${quote(text)} is not an address to listen on; expected HOST:PORT, as in 127.0.0.1:8720`);
}

export function formatAddress({ host, port }: ListenAddress): string {
  return host.includes(':') ? `[${host}]:${port}` : `${host}:${port}`;
}
