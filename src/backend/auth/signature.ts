import { verify } from 'node:crypto';
import {
  BODY_HEADERS,
  bodyDigest,
  carriesBody,
  REQUEST_TARGET,
  type Signable,
  signingString,
} from '../../model/signing';
import { quote } from '../../model/text';
import { type ApiError, notAuthenticated } from '../http/errors';
import type { Signers } from './signers';

const LARGEST_CLOCK_SKEW_MILLISECONDS = 5 * 60_000;
const PARAMETERS = ['keyId', 'headers', 'signature', 'algorithm', 'version'];

type SignedRequest = Signable & { readonly body: Buffer };

interface Signature {
  readonly keyId: string;
  readonly headers: readonly string[];
  readonly value: Buffer;
}

function parseAuthorization(header: string): Signature {
  const parameters = new Map<string, string>();
  for (const part of /^Signature (.*)$/i.exec(header)?.[1]?.split(',') ?? []) {
    const [, name, value] = /^(\w+)="([^"]*)"$/.exec(part.trim()) ?? [];
    if (name === undefined || value === undefined || parameters.has(name)) {
      throw notAuthenticated('The Authorization header is malformed.');
    }
    parameters.set(name, value);
  }
  const [keyId, headers, signature, algorithm, version = '1'] = PARAMETERS.map((name) => parameters.get(name));
  if (!keyId || !headers || !signature) {
    throw notAuthenticated(
      'The request is not signed: expected Authorization: Signature with keyId, headers and signature.',
    );
  }
  if (algorithm !== 'rsa-sha256' || version !== '1')
    throw notAuthenticated('Expected a version 1 rsa-sha256 signature.');
  return { keyId, headers: headers.toLowerCase().trim().split(/ +/), value: Buffer.from(signature, 'base64') };
}

function dateHeaderOf(signed: readonly string[]): string {
  return signed.includes('x-date') ? 'x-date' : 'date';
}

/** A request's signature, the text that it covers and the time that it claims. */
export function readSignature(request: Signable): Signature & { readonly text: string; readonly time: number } {
  const { keyId, headers, value } = parseAuthorization(request.headers.authorization?.toString() ?? '');
  const time = Date.parse(String(request.headers[dateHeaderOf(headers)]));
  return { keyId, headers, value, text: signingString(request, headers), time };
}

function checkCoverage(request: SignedRequest, signed: readonly string[], time: number, now: Date): void {
  const dateHeader = dateHeaderOf(signed);
  const hasBody = carriesBody(request.method) || request.body.length > 0;
  const unsigned = [REQUEST_TARGET, 'host', dateHeader, ...(hasBody ? BODY_HEADERS : [])].find(
    (name) => !signed.includes(name),
  );
  if (unsigned) throw notAuthenticated(`The signature must cover ${unsigned}.`);
  const missing = signed.find((name) => name !== REQUEST_TARGET && !Object.hasOwn(request.headers, name));
  if (missing) throw notAuthenticated(`The signed header ${quote(missing)} is missing.`);

  const skew = Math.abs(time - now.getTime());
  if (!(skew <= LARGEST_CLOCK_SKEW_MILLISECONDS)) {
    throw notAuthenticated(
      `The ${dateHeader} header is not within five minutes of ${now.toUTCString()}; check the clock.`,
    );
  }
  if (hasBody && request.headers['x-content-sha256'] !== bodyDigest(request.body)) {
    throw notAuthenticated('The body does not match x-content-sha256.');
  }
}

/** The same for an unknown key, a wrong signature and a blocked user, so that it tells a stranger nothing. */
export function badCredentials(reason: string): ApiError {
  return notAuthenticated('The signature was not made by an active key of an active user.', reason);
}

/** Returns the id of the key that signed a request. */
export async function verifySignature(signers: Signers, request: SignedRequest, now: Date): Promise<string> {
  const { keyId, headers, value, text, time } = readSignature(request);
  checkCoverage(request, headers, time, now);
  const key = await signers.key(keyId);
  if (!key) throw badCredentials(`no key ${quote(keyId)}`);
  // Node reads header bytes as Latin-1, so this gives back the bytes that were sent.
  const signed = Buffer.from(text, 'latin1');
  if (!verify('sha256', signed, key, value)) throw badCredentials(`wrong signature for ${keyId}`);
  return keyId;
}
