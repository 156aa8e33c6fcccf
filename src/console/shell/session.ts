import { CONSOLE_PATH, LINK_PAGE, OIDC_PAGE, SESSION_PATHS, type SignInOptions } from '../../model/console/sign-in';
import { messageOf } from '../../model/errors';
import { call, post } from '../lib/api';
import { navigate } from '../lib/router';
import { keepToken, signInNotice } from '../lib/token';

const [WANTED, SIGNED_OUT] = ['opctl-wanted-page', 'opctl-signed-out'];
const WANTED_MILLISECONDS = 15 * 60_000;
const ACTIVITY_MILLISECONDS = 30_000;

/** Kept for all tabs, since the link from `opctl console` opens in a new one. */
export function rememberWantedPage(): void {
  const { pathname, search } = location;
  if (pathname.startsWith(LINK_PAGE)) return;
  localStorage.setItem(WANTED, `${Date.now() + WANTED_MILLISECONDS} ${pathname}${search}`);
}

function wantedPage(): string {
  const [until, page = ''] = localStorage.getItem(WANTED)?.split(' ') ?? [];
  return Number(until) > Date.now() && page.startsWith(`${CONSOLE_PATH}/`) ? page : CONSOLE_PATH;
}

/** Finishes signing in, if the address is a one-time link or the provider's answer. */
export async function signInFromAddress(): Promise<void> {
  const { pathname, search, hash } = location;
  const linkToken = /^#token=([\w-]+)/.exec(hash)?.[1];
  // The secret leaves the address, and the history, before anything else happens.
  if (linkToken || pathname.startsWith(LINK_PAGE))
    navigate(pathname.startsWith(LINK_PAGE) ? wantedPage() : pathname + search, { replace: true });
  if (!linkToken && pathname !== OIDC_PAGE) return;
  try {
    const [path, body] = linkToken
      ? [SESSION_PATHS.link, { token: linkToken }]
      : [SESSION_PATHS.oidcFinish, { query: search }];
    const { token } = await post<{ token: string }>(path, body);
    for (const key of [WANTED, SIGNED_OUT]) localStorage.removeItem(key);
    signInNotice.set(undefined);
    keepToken(token);
  } catch (error) {
    // Otherwise the provider would vouch for the same wrong account again, without asking.
    if (!linkToken) localStorage.setItem(SIGNED_OUT, 'yes');
    signInNotice.set({ text: messageOf(error), isProblem: true });
  }
}

export async function goToProvider({ origin }: SignInOptions): Promise<void> {
  // The provider returns to the public origin, which would not have the cookie of an attempt begun under another.
  if (origin !== location.origin) return location.assign(origin + location.pathname + location.search);
  rememberWantedPage();
  const isAfresh = localStorage.getItem(SIGNED_OUT) !== null;
  location.assign((await post<{ url: string }>(SESSION_PATHS.oidcStart, { isAfresh })).url);
}

export async function signOut(): Promise<void> {
  await call('DELETE', SESSION_PATHS.session);
  localStorage.setItem(SIGNED_OUT, 'yes');
  signInNotice.set({ text: 'You have signed out.' });
  navigate(CONSOLE_PATH);
  keepToken(null);
}

/** Tells the backend that a person is there, which alone keeps the session alive. Returns how to stop. */
export function reportActivity(): () => void {
  let reportedAt = -Infinity;
  function report(): void {
    if (performance.now() - reportedAt < ACTIVITY_MILLISECONDS) return;
    reportedAt = performance.now();
    post(SESSION_PATHS.activity).catch(() => undefined);
  }
  const stop = new AbortController();
  for (const type of ['pointerdown', 'keydown', 'wheel'])
    addEventListener(type, report, { passive: true, capture: true, signal: stop.signal });
  return () => stop.abort();
}
