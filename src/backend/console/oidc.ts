import type { Configuration } from 'openid-client';
import { OIDC_PAGE } from '../../model/console/sign-in';
import { messageOf } from '../../model/errors';
import { isValues, type Values } from '../../model/fields';
import { quote } from '../../model/text';
import { ApiError, notAuthenticated } from '../http/errors';
import type { ConsoleSite, OidcSettings } from './settings';

const TIMEOUT_SECONDS = 10;

/** What ties the provider's answer to the browser that asked. It waits in a cookie, so any replica can finish. */
export interface Attempt {
  readonly verifier: string;
  readonly state: string;
  readonly nonce: string;
}

// Loaded on first use, since most backends have no provider.
const library = (): Promise<typeof import('openid-client')> => import('openid-client');

function causeOf(error: unknown): string {
  const { error: code, error_description: description, cause } = isValues(error) ? error : ({} as Values);
  if (typeof code === 'string') return [code, description].filter(Boolean).join(': ');
  return [error, cause instanceof Error && cause].filter(Boolean).map(messageOf).join(': ');
}

async function discover({ issuer, clientId, clientSecret }: OidcSettings): Promise<Configuration> {
  const oidc = await library();
  const authenticate: import('openid-client').ClientAuth = (server, ...rest) => {
    const takesBasic = server.token_endpoint_auth_methods_supported?.includes('client_secret_basic') ?? true;
    const withSecret = takesBasic ? oidc.ClientSecretBasic : oidc.ClientSecretPost;
    return (clientSecret ? withSecret(clientSecret) : oidc.None())(server, ...rest);
  };
  // The settings allow plain HTTP on loopback only.
  const execute = [
    oidc.enableNonRepudiationChecks,
    ...(issuer.protocol === 'http:' ? [oidc.allowInsecureRequests] : []),
  ];
  return oidc.discovery(issuer, clientId, undefined, authenticate, { execute, timeout: TIMEOUT_SECONDS });
}

/** The authorization code flow with PKCE, state and nonce. */
export class OpenIdProvider {
  private discovered?: Promise<Configuration>;

  constructor(
    private readonly settings: OidcSettings,
    private readonly site: ConsoleSite,
  ) {}

  /** With `isAfresh`, the provider asks who is there even if it remembers someone. */
  async start(isAfresh: boolean): Promise<{ url: string; attempt: Attempt }> {
    const [oidc, configuration] = [await library(), await this.configuration()];
    const attempt = { verifier: oidc.randomPKCECodeVerifier(), state: oidc.randomState(), nonce: oidc.randomNonce() };
    const url = oidc.buildAuthorizationUrl(configuration, {
      redirect_uri: this.returnUrl('').href,
      scope: this.settings.claim === 'email' ? 'openid email' : 'openid profile',
      code_challenge: await oidc.calculatePKCECodeChallenge(attempt.verifier),
      code_challenge_method: 'S256',
      state: attempt.state,
      nonce: attempt.nonce,
      ...(isAfresh && { prompt: 'login' }),
    });
    return { url: url.href, attempt };
  }

  /** The claims about whoever has signed in. `query` is what the provider sent the browser back with. */
  async finish(query: string, { verifier, state, nonce }: Attempt): Promise<Values> {
    const [oidc, configuration] = [await library(), await this.configuration()];
    try {
      const checks = { pkceCodeVerifier: verifier, expectedState: state, expectedNonce: nonce, idTokenExpected: true };
      const tokens = await oidc.authorizationCodeGrant(configuration, this.returnUrl(query), checks);
      const claims = tokens.claims();
      const { claim } = this.settings;
      const isWhole = claims?.[claim] !== undefined && (claim !== 'email' || claims.email_verified !== undefined);
      if (!claims || isWhole || !configuration.serverMetadata().userinfo_endpoint) return { ...claims };
      // Not merged with the token's: `email_verified` must come from where the address does.
      return await oidc.fetchUserInfo(configuration, tokens.access_token, claims.sub);
    } catch (error) {
      throw notAuthenticated(`Signing in at ${this.settings.issuer.host} failed: ${quote(causeOf(error))}.`);
    }
  }

  private returnUrl(query: string): URL {
    return Object.assign(new URL(OIDC_PAGE, this.site.url), { search: query });
  }

  /** Asked on first use and again after a failure, so that a provider which is down does not stop the backend. */
  private configuration(): Promise<Configuration> {
    return (this.discovered ??= discover(this.settings).catch((error: unknown) => {
      this.discovered = undefined;
      const message = `${this.settings.issuer.host} does not answer as an OpenID provider; the backend's log says why.`;
      throw new ApiError(502, 'BadGateway', message, { reason: causeOf(error) });
    }));
  }
}
