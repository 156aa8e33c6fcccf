import { randomUUID } from 'node:crypto';
import type { IncomingHttpHeaders } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { ABSENT_HEADER, type ErrorBody, LARGEST_PAGE } from '../model/api';
import { codeOf, messageOf, type Path, UserError } from '../model/errors';
import { isValues, type Values } from '../model/fields';
import { printable } from '../model/text';
import type { Profile } from './profile';
import { type Outgoing, type RawResponse, Transport } from './transport';

const RETRY_DELAYS_MILLISECONDS = [100, 200, 400, 800, 1600, 3200];
const LONGEST_RETRY_AFTER_SECONDS = 60;
const LONGEST_THROTTLING_MILLISECONDS = 600_000;
const PASSING_STATUSES = [429, 500, 502, 503, 504];
const PASSING_CODES = ['ECONNREFUSED', 'ECONNRESET', 'EPIPE', 'ETIMEDOUT', 'EAI_AGAIN', 'EHOSTUNREACH', 'ENETUNREACH'];

/** The backend's refusal of a request. */
export class ServiceError extends UserError {
  readonly status: number;
  readonly code: string;
  readonly path?: Path;
  /** Whether the backend vouches that the object is gone, and not merely hidden from this caller. */
  readonly isAbsent: boolean;

  constructor({ status, headers, text }: RawResponse) {
    const {
      code = 'Unknown',
      message = 'The endpoint did not answer as a backend does.',
      path,
    } = (parseJson(text) ?? {}) as Partial<ErrorBody>;
    super(printable(`${message} (${status} ${code})`));
    this.status = status;
    this.code = code;
    this.path = path;
    this.isAbsent = status === 404 && headers[ABSENT_HEADER] === 'true';
  }
}

/** Resolves to nothing if the backend vouches that the object is gone. */
export async function unlessAbsent<T>(attempt: Promise<T>): Promise<T | undefined> {
  try {
    return await attempt;
  } catch (error) {
    if (error instanceof ServiceError && error.isAbsent) return undefined;
    throw error;
  }
}

export interface Response<Body> {
  readonly headers: IncomingHttpHeaders;
  readonly body: Body;
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

export function readResponse<Body>(response: RawResponse): Response<Body> {
  const body = parseJson(response.text);
  if (response.status >= 300 || (body === undefined && response.text !== '')) throw new ServiceError(response);
  return { headers: response.headers, body: body as Body };
}

export class Client {
  private readonly transport: Transport;

  constructor(
    readonly profile: Profile,
    private readonly signal?: AbortSignal,
    private readonly commonHeaders: Outgoing['headers'] = {},
  ) {
    this.transport = new Transport(profile);
  }

  /** Retries passing faults. Every attempt of a POST carries the same retry token, so it takes effect once. */
  async request<Body = Values>(request: Outgoing): Promise<Response<Body>> {
    const token = request.method === 'POST' ? { 'opc-retry-token': randomUUID() } : undefined;
    return readResponse(
      await this.sendPatiently({ ...request, headers: { ...this.commonHeaders, ...token, ...request.headers } }),
    );
  }

  /** Every item of a list, from all of its pages. */
  async list<Item = Values>(path: string, query: Outgoing['query']): Promise<Item[]> {
    const items: Item[] = [];
    let page: string | undefined;
    do {
      const { headers, body } = await this.request<unknown>({
        method: 'GET',
        path,
        query: { ...query, limit: String(LARGEST_PAGE), page },
      });
      items.push(...((isValues(body) ? body.items : body) as Item[]));
      page = headers['opc-next-page']?.toString();
    } while (page);
    return items;
  }

  private async sendPatiently(request: Outgoing): Promise<RawResponse> {
    const throttledUntil = performance.now() + LONGEST_THROTTLING_MILLISECONDS;
    for (let attempt = 0; ; attempt++) {
      let delay = RETRY_DELAYS_MILLISECONDS[attempt];
      try {
        const response = await this.transport.send(request, this.signal);
        // Being told to wait is no fault, and among parallel calls one can be told so many times.
        if (response.status === 429 && performance.now() < throttledUntil) delay ??= RETRY_DELAYS_MILLISECONDS.at(-1);
        if (delay === undefined || !PASSING_STATUSES.includes(response.status)) return response;
        delay = Math.max(
          delay,
          Math.min(Number(response.headers['retry-after']) || 0, LONGEST_RETRY_AFTER_SECONDS) * 1000,
        );
      } catch (error) {
        if (delay === undefined || !PASSING_CODES.includes(codeOf(error) ?? '')) {
          throw new UserError(
            `no answer from the backend at ${this.profile.endpoint.origin}: ${messageOf(error) || codeOf(error)}`,
          );
        }
      }
      await sleep(delay, undefined, { signal: this.signal });
    }
  }
}
