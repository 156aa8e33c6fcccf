import { issuerProblem, sessionLimitProblem } from './console/settings';
import { durationProblem } from './duration';
import type { Problem } from './errors';
import { FORMATS } from './formats';
import { formatAddress, isHost, isLoopback, readAddress } from './network';
import { DEFAULT_LISTEN } from './settings';
import { uidsProblem } from './nodes/uids';
import { quote } from './text';

export const LOCAL = 'local';
export const AGENT_LISTEN = '0.0.0.0:8722';
export const REMOTE_BACKEND_LISTEN = '0.0.0.0:8720';
/** How Terraform tells `opctl host` what to do. */
export const ORDER_VARIABLE = 'OPCTL_ORDER';

export interface SshTarget {
  readonly host: string;
  /** The only key that the host may present, as in its `/etc/ssh/ssh_host_ed25519_key.pub`. */
  readonly hostKey: string;
  /** Default: 22. */
  readonly port?: number;
  /** Root, or a user with passwordless sudo. Default: `root`. */
  readonly user?: string;
  /** The private key to log in with. Default: those of `ssh-agent`, and OpenSSH's usual files. */
  readonly identityFile?: string;
  /** Node.js on the host. Default: `node` on its PATH. */
  readonly nodeBinary?: string;
}

/** A machine to install on: the one that runs Terraform, or another. */
export type Target = typeof LOCAL | SshTarget;

export interface AgentSettings {
  /** Where operators' SSH connects. Default: `0.0.0.0:8722`. */
  readonly listen?: string;
  /** Where operators reach that. Default: the address that the node calls the backend from. */
  readonly advertise?: string;
  /** The backend's URL as the node reaches it. Default: the profile's `endpoint`. */
  readonly endpoint?: string;
  /** Access ends when the backend has been silent this long. Default: `30s`. */
  readonly lease?: string;
  /** The uids for temporary accounts. Default: `70000-99999`. */
  readonly uids?: string;
  /** For each cage. Default: 256. */
  readonly maxProcesses?: number;
  /** For each cage, in MiB. Default: 1024. */
  readonly maxMemory?: number;
}

export interface TlsFiles {
  readonly certFile: string;
  readonly keyFile: string;
  /** What clients and nodes trust. Default: their system's roots. */
  readonly caFile?: string;
}

/** The options of `opctl serve` that have these names. */
export interface DeliveryFlags {
  readonly smtpUrl?: string;
  readonly smtpFrom?: string;
  readonly smtpPasswordFile?: string;
  readonly smtpCaFile?: string;
  readonly webhookAllow?: string;
  readonly webhookCaFile?: string;
}

/** The options of `opctl serve` that have these names. */
export interface SignInFlags {
  readonly oidcIssuer?: string;
  readonly oidcClientId?: string;
  readonly oidcClientSecretFile?: string;
  readonly oidcClaim?: string;
  readonly sessionIdle?: string;
  readonly sessionLimit?: string;
}

export interface BackendSettings {
  /** Default: `0.0.0.0:8720`, or `127.0.0.1:8720` on a local target. */
  readonly listen?: string;
  /** Where clients and nodes reach it. Default: the host that it listens on or is installed on, and its port. */
  readonly url?: string;
  /** Default: off loopback, a certificate is made on the host and pinned. */
  readonly tls?: TlsFiles;
  /** Default: mail waits, and webhooks reach public addresses only. */
  readonly notifications?: DeliveryFlags;
  /** Default: people sign in to the console by one-time links only. */
  readonly console?: SignInFlags;
}

export interface AgentOrder {
  readonly kind: 'agent';
  readonly target: Target;
  readonly nodeId: string;
  readonly nodeName: string;
  readonly settings?: AgentSettings;
}

export interface BackendOrder {
  readonly kind: 'backend';
  readonly target: Target;
  readonly settings?: BackendSettings;
}

/** What is to be on a host. It is kept in Terraform's state, so it names files and holds no secret. */
export type Order = AgentOrder | BackendOrder;

type Check = (text: string) => string | undefined;

/** The type and key in a line of a `.pub` file or of `known_hosts`. */
export function readHostKey(text: string): string | undefined {
  return /^(?:\S+\s+)?((?:ssh-ed25519|ssh-rsa|ecdsa-sha2-nistp\d+)\s+AAAA[A-Za-z0-9+/]{60,}={0,2})(?:[ \t].*)?$/
    .exec(text.trim())?.[1]
    ?.replace(/\s+/, ' ');
}

export function hostOf(url: URL): string {
  return url.hostname.replace(/^\[|\]$/g, '');
}

function urlProblem(text: string): string | undefined {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  const isSafe = url?.protocol === 'https:' || (url?.protocol === 'http:' && isLoopback(url.hostname));
  const isBare = url && isHost(hostOf(url)) && url.href === `${url.origin}/`;
  return isSafe && isBare ? undefined : 'must have the form https://HOST[:PORT], or http:// on loopback';
}

function listenProblem(lowestPort: number): Check {
  return (text) =>
    FORMATS.address.problem(text) ??
    ((readAddress(text)?.port ?? 0) < lowestPort ? `needs a port of ${lowestPort} or above` : undefined);
}

function between(least: number, most: number): Check {
  return (text) =>
    /^\d+$/.test(text) && Number(text) >= least && Number(text) <= most
      ? undefined
      : `must be from ${least} to ${most}, not ${text}`;
}

// No message repeats a host key or a URL: a private key or a password may have been put there.
const TARGET_CHECKS: Partial<Record<keyof SshTarget, Check>> = {
  host: FORMATS.host.problem,
  port: between(1, 65_535),
  user: (text) => (/^\w[\w.@-]{0,63}$/.test(text) ? undefined : `${quote(text)} is not a user name`),
  hostKey: (text) =>
    readHostKey(text) ? undefined : "must be the line in the host's /etc/ssh/ssh_host_ed25519_key.pub, or its like",
  nodeBinary: (text) => (/^\/\P{Cc}+$/u.test(text) ? undefined : `${quote(text)} is not an absolute path`),
};

const AGENT_CHECKS: Record<keyof AgentSettings, Check> = {
  listen: listenProblem(1),
  advertise: listenProblem(1),
  endpoint: urlProblem,
  lease: durationProblem,
  uids: uidsProblem,
  maxProcesses: between(16, 4_000_000),
  maxMemory: between(32, 4_000_000),
};

const DELIVERY_CHECKS: Partial<Record<keyof DeliveryFlags, Check>> = {
  smtpFrom: FORMATS.email.problem,
  smtpUrl: (text) =>
    /^smtps?:\/\/([^:/\s]+@)?[^@/\s]+\/?$/.test(text)
      ? undefined
      : 'must have the form smtp[s]://[USER@]HOST[:PORT]; a password goes in smtpPasswordFile',
};

const SIGN_IN_CHECKS: Partial<Record<keyof SignInFlags, Check>> = {
  oidcIssuer: issuerProblem,
  sessionIdle: sessionLimitProblem,
  sessionLimit: sessionLimitProblem,
};

function providerProblems({ oidcIssuer, oidcClientId, oidcClientSecretFile, oidcClaim }: SignInFlags = {}): Problem[] {
  const given = [oidcIssuer, oidcClientId, oidcClientSecretFile, oidcClaim].map((value) => value !== undefined);
  const isWhole = !given.includes(true) || (given[0] && given[1]);
  return isWhole ? [] : [{ path: ['console'], message: 'OpenID Connect needs both oidcIssuer and oidcClientId' }];
}

function problemsIn(values: object | undefined, checks: Partial<Record<string, Check>>, ...path: string[]): Problem[] {
  return Object.entries(values ?? {}).flatMap(([key, value]: [string, unknown]) => {
    const message = ['string', 'number'].includes(typeof value) && checks[key]?.(String(value));
    return message ? [{ path: [...path, key], message }] : [];
  });
}

export function backendListen(target: Target, { listen }: BackendSettings): string {
  return listen ?? (target === LOCAL ? DEFAULT_LISTEN : REMOTE_BACKEND_LISTEN);
}

/** Nothing, if the settings do not say under which name the backend is reached. */
export function backendUrl(target: Target, settings: BackendSettings): string | undefined {
  if (settings.url !== undefined) return settings.url;
  const { host = '', port = 0 } = readAddress(backendListen(target, settings)) ?? {};
  const reached = ['0.0.0.0', '::'].includes(host) ? target !== LOCAL && target.host : host;
  const scheme = isLoopback(host) && !settings.tls ? 'http' : 'https';
  return reached ? `${scheme}://${formatAddress({ host: reached, port })}` : undefined;
}

function targetProblems(target: Target | undefined): Problem[] {
  return target === LOCAL ? [] : problemsIn(target, TARGET_CHECKS, 'install');
}

/** Values that are absent, or not known yet, are passed over. */
export function agentProblems(target: Target | undefined, settings: AgentSettings): Problem[] {
  return [...targetProblems(target), ...problemsIn(settings, AGENT_CHECKS)];
}

export function backendProblems(target: Target | undefined, settings: BackendSettings): Problem[] {
  const problems = [
    ...targetProblems(target),
    // It runs without privileges.
    ...problemsIn(settings, { listen: listenProblem(1024), url: urlProblem }),
    ...problemsIn(settings.notifications, DELIVERY_CHECKS, 'notifications'),
    ...problemsIn(settings.console, SIGN_IN_CHECKS, 'console'),
    ...providerProblems(settings.console),
  ];
  const isKnown =
    target !== undefined && [settings.listen ?? '', settings.url ?? ''].every((v) => typeof v === 'string');
  if (problems.length > 0 || !isKnown) return problems;
  const isPrivate = isLoopback(readAddress(backendListen(target, settings))?.host ?? '');
  if (target === LOCAL && !backendUrl(target, settings))
    return [{ path: ['listen'], message: 'does not say under which name the backend is reached; give url too' }];
  if (target !== LOCAL && isPrivate && !settings.url)
    return [{ path: ['listen'], message: 'cannot be reached from other machines; give the url of a proxy for it' }];
  if (/^http:/i.test(settings.url ?? '') && (settings.tls || !isPrivate))
    return [{ path: ['url'], message: 'must start with https://, because the backend uses TLS' }];
  return [];
}
