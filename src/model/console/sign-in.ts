import { OPCTL_SERVICE } from '../api';

export const CONSOLE_PATH = '/console';
/** The page that a one-time link opens. The token follows in the fragment, which browsers send to no server. */
export const LINK_PAGE = `${CONSOLE_PATH}/sign-in`;
/** Where the OpenID provider sends the browser back to. */
export const OIDC_PAGE = `${CONSOLE_PATH}/sign-in/oidc`;

export const LINKS_PATH = `${OPCTL_SERVICE.basePath}/consoleLinks`;

export const SESSION_PATHS = {
  session: `${CONSOLE_PATH}/session`,
  options: `${CONSOLE_PATH}/session/options`,
  link: `${CONSOLE_PATH}/session/link`,
  oidcStart: `${CONSOLE_PATH}/session/oidc/start`,
  oidcFinish: `${CONSOLE_PATH}/session/oidc/finish`,
  activity: `${CONSOLE_PATH}/session/activity`,
} as const;

/** A session is its cookie and this header together. Other sites can make a browser send the first, never the second. */
export const SESSION_HEADER = 'opctl-session-token';

export type SignInMethod = 'link' | 'oidc';

export interface SignInLink {
  readonly token: string;
  readonly timeExpires: string;
}

export interface SignInOptions {
  /** The console's public origin, to which the provider returns. */
  readonly origin: string;
  /** The host of the OpenID provider, if there is one. */
  readonly provider?: string;
}

export function requestPage(id: string): string {
  return `${CONSOLE_PATH}/requests/${encodeURIComponent(id)}`;
}
