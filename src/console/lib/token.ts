import { Store } from './store';

const KEY = 'opctl-session-token';

/**
 * One half of the session; the other is a cookie that scripts cannot read. It is kept in local storage because that,
 * unlike a cookie, belongs to this port alone.
 */
export const token = new Store(localStorage.getItem(KEY));

/** Why the last session ended, or why signing in failed. */
export const signInNotice = new Store<{ text: string; isProblem?: boolean } | undefined>(undefined);

export function keepToken(value: string | null): void {
  if (value) localStorage.setItem(KEY, value);
  else localStorage.removeItem(KEY);
  token.set(value);
}

// All tabs share the cookie, so they sign in and out together.
addEventListener('storage', ({ key }) => (key === KEY || key === null) && token.set(localStorage.getItem(KEY)));
