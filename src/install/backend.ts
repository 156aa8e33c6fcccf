import * as http from 'node:http';
import * as https from 'node:https';
import { readTextFile } from '../client/files';
import { codeOf, messageOf } from '../model/errors';
import { backendListen, type BackendOrder, backendUrl, hostOf } from '../model/installation';
import { isLoopback, parseAddress } from '../model/network';
import { backendPrograms, readTls } from './backend-files';
import { keepFirstProfiles, pointProfilesAt, requireRoomForProfiles } from './backend-profiles';
import type { ArgumentOf, Installed, Trust } from './protocol';
import type { Host } from './target';

const ANSWER_MILLISECONDS = 20_000;

interface Prepared extends Trust {
  readonly call: ArgumentOf<'installBackend'>;
  readonly tenancies: readonly string[];
}

/** Does all that can fail without anything being changed. */
async function prepare(host: Host, { target, settings = {} }: BackendOrder): Promise<Prepared> {
  const [listen, url] = [backendListen(target, settings), new URL(backendUrl(target, settings) ?? '')];
  const tls = settings.tls && readTls(settings.tls, hostOf(url));
  const flags: Record<string, string> = { listen, publicUrl: url.origin };
  const texts: Record<string, string> = tls ? { tlsCert: tls.cert, tlsKey: tls.key } : {};
  for (const [name, value] of Object.entries<string>({ ...settings.notifications, ...settings.console })) {
    if (name.endsWith('File')) texts[name] = readTextFile(value, name);
    else flags[name] = value;
  }
  const facts = await host.call('inspectBackend', {});
  requireRoomForProfiles(host, facts);
  const encoded = Object.entries(texts).map(([name, text]) => [name, Buffer.from(text).toString('base64')]);
  const call = {
    files: { ...backendPrograms(host, facts.platform), ...Object.fromEntries(encoded) },
    flags,
    fileFlags: Object.fromEntries(Object.keys(texts).map((name) => [name, name])),
    certificateFor: tls || isLoopback(parseAddress(listen).host) ? undefined : hostOf(url),
  };
  return { call, endpoint: url.origin, ca: tls?.ca, tenancies: facts.tenancies };
}

function knock({ endpoint, ca }: Trust): Promise<void> {
  const options = { ca, agent: false, signal: AbortSignal.timeout(ANSWER_MILLISECONDS) };
  return new Promise((resolve, reject) => {
    (endpoint.startsWith('https:') ? https : http)
      .get(endpoint, options, (response) => resolve(void response.resume()))
      .on('error', reject);
  });
}

export async function checkBackend(host: Host, order: BackendOrder): Promise<void> {
  await prepare(host, order);
}

export async function installBackend(host: Host, order: BackendOrder): Promise<Installed> {
  const { call, endpoint, ca, tenancies } = await prepare(host, order);
  const { certificate, firstProfiles, ...installed } = await host.call('installBackend', call);
  const trust = { endpoint, ca: certificate ?? ca };
  await knock(trust).catch((error: unknown) => {
    const cause = codeOf(error) === 'ABORT_ERR' ? 'no answer' : messageOf(error) || codeOf(error);
    throw host.fault(
      `the backend runs, but cannot be used from here at ${endpoint}: ${cause}; check url, tls.caFile and firewalls`,
    );
  });
  const isKept = firstProfiles && keepFirstProfiles(firstProfiles);
  const first = firstProfiles && [firstProfiles.administrator.tenancy, firstProfiles.operator.tenancy];
  pointProfilesAt(first ?? tenancies, trust);
  // Only now that they are safely on disk here.
  if (isKept) await host.call('forgetFirstProfiles', {});
  return installed;
}

export async function removeBackend(host: Host): Promise<string> {
  return `is removed; its data stays in ${(await host.call('removeBackend', {})).dataFolder}`;
}
