import { type ErrorBody, LARGEST_PAGE } from '../../model/api';
import { SESSION_HEADER, SESSION_PATHS } from '../../model/console/sign-in';
import type { Path } from '../../model/errors';
import { type Query, searchOf } from './router';
import { keepToken, signInNotice, token } from './token';

const SIGNING_IN: readonly string[] = [SESSION_PATHS.link, SESSION_PATHS.oidcFinish];

/** The backend's refusal, or with the status 0 its silence. */
export class Refusal extends Error {
  constructor(
    readonly status: number,
    message: string,
    readonly path: Path = [],
  ) {
    super(message);
  }
}

export interface Extras {
  readonly query?: Query;
  readonly body?: unknown;
  readonly etag?: string;
}

export interface Page<T> {
  readonly items: readonly T[];
  readonly next?: string;
}

export type Method = 'GET' | 'POST' | 'PUT' | 'DELETE';

async function refusalOf(response: Response): Promise<Refusal> {
  const { status } = response;
  const { message = `The backend answered ${status}.`, path } = (await response.json().catch(() => ({}))) as ErrorBody;
  if (status !== 412) return new Refusal(status, message, path);
  return new Refusal(status, 'Someone has changed this since you opened it. Reload the page, and look again.');
}

export async function send(method: Method, path: string, { query, body, etag }: Extras = {}): Promise<Response> {
  const used = token.value;
  const response = await fetch(path + searchOf(query), {
    method,
    headers: {
      [SESSION_HEADER]: used ?? 'none',
      ...(body !== undefined && { 'content-type': 'application/json' }),
      ...(etag && { 'if-match': etag }),
    },
    body: body === undefined ? undefined : JSON.stringify(body),
  }).catch(() => {
    throw new Refusal(0, 'The backend does not answer. Check your connection.');
  });
  if (response.ok) return response;
  if (response.status === 401 && used && used === token.value && !SIGNING_IN.includes(path)) {
    signInNotice.set({ text: 'Your session has ended. Sign in again to go on where you were.' });
    keepToken(null);
  }
  throw await refusalOf(response);
}

export async function call<T = unknown>(method: Method, path: string, extras?: Extras): Promise<T> {
  const text = await (await send(method, path, extras)).text();
  return (text ? JSON.parse(text) : undefined) as T;
}

export function get<T>(path: string, query?: Query): Promise<T> {
  return call<T>('GET', path, { query });
}

export function post<T = unknown>(path: string, body: unknown = {}): Promise<T> {
  return call<T>('POST', path, { body });
}

export async function getPage<T>(path: string, query?: Query): Promise<Page<T>> {
  const response = await send('GET', path, { query });
  const body = (await response.json()) as T[] | { items: T[] };
  return { items: Array.isArray(body) ? body : body.items, next: response.headers.get('opc-next-page') ?? undefined };
}

export async function getAll<T>(path: string, query?: Query): Promise<T[]> {
  const all: T[] = [];
  let page: string | undefined;
  do {
    const { items, next } = await getPage<T>(path, { ...query, limit: String(LARGEST_PAGE), page });
    all.push(...items);
    page = next;
  } while (page);
  return all;
}

/** Nothing if the caller may not see it, for a part that a page can do without. */
export function unlessHidden<T>(attempt: Promise<T>): Promise<T | undefined> {
  return attempt.catch((error: unknown) => {
    if (error instanceof Refusal && error.status === 404) return undefined;
    throw error;
  });
}

/** The file is saved only once it is whole, and never opened under the console's origin. */
export async function download(path: string, name: string, query?: Query): Promise<void> {
  const response = await send('GET', path, { query });
  const bytes = await response.blob().catch(() => {
    throw new Refusal(0, 'The download broke off. Try again.');
  });
  const href = URL.createObjectURL(bytes.slice(0, bytes.size, 'application/octet-stream'));
  Object.assign(document.createElement('a'), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
