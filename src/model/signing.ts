import { createHash } from 'node:crypto';

export const REQUEST_TARGET = '(request-target)';
export const BODY_HEADERS = ['content-length', 'content-type', 'x-content-sha256'] as const;

export function carriesBody(method: string): boolean {
  return ['POST', 'PUT', 'PATCH'].includes(method.toUpperCase());
}

export function bodyDigest(body: Uint8Array): string {
  return createHash('sha256').update(body).digest('base64');
}

export interface Signable {
  readonly method: string;
  /** Path and query, exactly as sent. */
  readonly target: string;
  readonly headers: Readonly<Record<string, string | string[] | undefined>>;
}

/** The text that a request's signature covers, in Oracle's profile of draft-cavage-http-signatures-08. */
export function signingString({ method, target, headers }: Signable, signedHeaders: readonly string[]): string {
  return signedHeaders
    .map((name) => `${name}: ${name === REQUEST_TARGET ? `${method.toLowerCase()} ${target}` : String(headers[name])}`)
    .join('\n');
}
