import { sign } from 'node:crypto';
import * as http from 'node:http';
import * as https from 'node:https';
import { BODY_HEADERS, bodyDigest, carriesBody, REQUEST_TARGET, signingString } from '../model/signing';
import type { Profile } from './profile';

const TIMEOUT_MILLISECONDS = 60_000;

export interface Outgoing {
  readonly method: 'GET' | 'POST' | 'PUT' | 'DELETE';
  readonly path: string;
  readonly query?: Readonly<Record<string, string | undefined>>;
  readonly headers?: Readonly<Record<string, string>>;
  readonly body?: unknown;
}

export interface RawResponse {
  readonly status: number;
  readonly headers: http.IncomingHttpHeaders;
  readonly text: string;
}

export async function readWhole(response: http.IncomingMessage): Promise<RawResponse> {
  const text = Buffer.concat(await response.toArray()).toString();
  return { status: response.statusCode ?? 0, headers: response.headers, text };
}

/** Signs and sends single requests over kept-alive connections. */
export class Transport {
  private readonly module: typeof http | typeof https;
  private readonly agent: http.Agent;

  constructor(private readonly profile: Profile) {
    this.module = profile.endpoint.protocol === 'https:' ? https : http;
    this.agent = new this.module.Agent({ keepAlive: true, ca: profile.ca });
  }

  async send(request: Outgoing, signal?: AbortSignal): Promise<RawResponse> {
    return readWhole(await this.open(request, signal));
  }

  /** Resolves once the headers are there. The caller must read the body to its end, or destroy it. */
  open(request: Outgoing, signal?: AbortSignal): Promise<http.IncomingMessage> {
    const url = new URL(this.profile.endpoint);
    url.pathname = url.pathname.replace(/\/$/, '') + request.path;
    for (const [name, value] of Object.entries(request.query ?? {})) {
      if (value !== undefined) url.searchParams.set(name, value);
    }
    const body = carriesBody(request.method) ? Buffer.from(JSON.stringify(request.body ?? {})) : undefined;
    const options = {
      method: request.method,
      headers: this.signedHeaders(request, url, body),
      agent: this.agent,
      signal,
    };
    return new Promise((resolve, reject) => {
      let answer: http.IncomingMessage | undefined;
      const outgoing = this.module.request(url, options, (response) => resolve((answer = response)));
      outgoing.setTimeout(TIMEOUT_MILLISECONDS, () =>
        (answer ?? outgoing).destroy(Object.assign(new Error('no answer'), { code: 'ETIMEDOUT' })),
      );
      outgoing.on('error', reject).end(body);
    });
  }

  private signedHeaders({ method, headers: extra }: Outgoing, url: URL, body?: Buffer): Record<string, string> {
    const headers: Record<string, string> = {
      ...extra,
      host: url.host,
      'x-date': new Date().toUTCString(),
      ...(body && {
        'content-length': String(body.length),
        'content-type': 'application/json',
        'x-content-sha256': bodyDigest(body),
      }),
    };
    const signed = ['x-date', REQUEST_TARGET, 'host', ...(body ? BODY_HEADERS : []), ...Object.keys(extra ?? {})];
    const { tenancy, user, fingerprint, privateKey } = this.profile;
    const text = signingString({ method, target: url.pathname + url.search, headers }, signed);
    const parameters = {
      version: '1',
      keyId: `${tenancy}/${user}/${fingerprint}`,
      algorithm: 'rsa-sha256',
      headers: signed.join(' '),
      signature: sign('sha256', Buffer.from(text), privateKey).toString('base64'),
    };
    const authorization = Object.entries(parameters).map(([name, value]) => `${name}="${value}"`);
    return { ...headers, authorization: `Signature ${authorization.join(',')}` };
  }
}
