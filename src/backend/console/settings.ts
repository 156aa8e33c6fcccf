export interface OidcSettings {
  readonly issuer: URL;
  readonly clientId: string;
  /** Absent for a public client. */
  readonly clientSecret?: string;
  /** `email` is compared with users' addresses, any other claim with their names. */
  readonly claim: string;
}

/** One file of the built console. */
export interface Asset {
  readonly type: string;
  /** In base64. */
  readonly gzipped: string;
  /** For a page with inline code: the CSP sources that allow exactly that code. */
  readonly scriptHash?: string;
}

export interface ConsoleSettings {
  /** By file name. Without them there are sessions, but no pages. */
  readonly assets?: Readonly<Record<string, Asset>>;
  /** Where people reach the backend. Default: where it listens. */
  readonly publicUrl?: string;
  readonly oidc?: OidcSettings;
  readonly idleSeconds?: number;
  readonly sessionSeconds?: number;
}

export const DEFAULT_IDLE_SECONDS = 30 * 60;
export const DEFAULT_SESSION_SECONDS = 12 * 3600;

/** The console of a running backend. */
export class ConsoleSite {
  private listeningUrl = 'http://localhost';

  constructor(readonly settings: ConsoleSettings = {}) {}

  /** The port is known only once the backend listens. */
  listensOn(url: string): void {
    this.listeningUrl = url;
  }

  get url(): URL {
    return new URL(this.settings.publicUrl ?? this.listeningUrl);
  }
}
