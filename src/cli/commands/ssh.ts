import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Client } from '../../client/client';
import { readTextFile } from '../../client/files';
import { loadProfile } from '../../client/profile';
import { RequestClient } from '../../client/requests';
import { codeOf, UserError } from '../../model/errors';
import { FORMATS } from '../../model/formats';
import type { AccessRequest } from '../../model/kinds/access-request';
import { parseAddress } from '../../model/network';
import type { NodeAccess } from '../../model/nodes/link';
import { printable, quote } from '../../model/text';
import { secondsOf } from '../arguments';
import type { CommonOptions } from '../output';
import { describeState } from '../request-text';

export interface SshFlags extends CommonOptions {
  readonly identity: string;
  readonly node?: string;
  readonly direct?: boolean;
  readonly tty?: boolean;
  readonly wait: string;
}

const LONGEST_PAUSE_MILLISECONDS = 1000;
const QUIET_MILLISECONDS = 1000;

/** The nodes to pass through, the last of which is to be logged in to. */
function routeOf(
  { node: wanted, direct }: SshFlags,
  request: AccessRequest,
  nodes: readonly NodeAccess[],
): NodeAccess[] {
  const ranked = [...nodes.filter(({ state }) => state !== 'UNREACHABLE'), ...nodes];
  const gateway = ranked.find(({ layer, state }) => layer === 'cps' && state !== 'UNREACHABLE');
  const isWanted = ({ name, nodeId }: NodeAccess): boolean =>
    [name.toLowerCase(), nodeId].includes(wanted?.toLowerCase() ?? '');
  const target = wanted ? nodes.find(isWanted) : (gateway ?? ranked[0]);
  if (target) return gateway && target.layer !== 'cps' && !direct ? [gateway, target] : [target];
  const others = nodes.length > 0 ? `, only ${nodes.map(({ name }) => name).join(', ')}` : '';
  throw new UserError(
    `${request.requestId} reaches no node${wanted ? ` ${quote(wanted)}` : ' of its resource'}${others}`,
  );
}

async function awaitRoute(options: SshFlags, id: string): Promise<NodeAccess[]> {
  const patience = secondsOf('--wait', options.wait) * 1000;
  const requests = await RequestClient.forCaller(new Client(loadProfile(options)));
  if (requests.side !== 'operator')
    throw new UserError("only operators log in; choose an operator's profile with --profile");
  const began = performance.now();
  for (let pause = 20, said = ''; ; pause = Math.min(pause * 1.3, LONGEST_PAUSE_MILLISECONDS)) {
    const request = await requests.get(id);
    const route = routeOf(options, request, await requests.below<NodeAccess>(request, 'nodes'));
    const late = route.find(({ state }) => state !== 'READY');
    if (!late) return route;
    if (late.state === 'FAILED') throw new UserError(`${late.name} could not give access: ${late.problem}`);
    const isLive = ['APPROVED', 'PREAPPROVED', 'EXTENDING'].includes(request.lifecycleState ?? '');
    if (late.state === 'GONE' || late.state === 'ENDING')
      throw new UserError(`your access is over: ${describeState(await requests.get(id))}`);
    const status = isLive ? `${late.name} is ${late.state}` : describeState(request);
    const waited = performance.now() - began;
    if (waited > patience) throw new UserError(`gave up after ${options.wait}: ${status}`);
    if (waited > QUIET_MILLISECONDS && status !== said) console.error(printable(`Waiting: ${(said = status)}`));
    await sleep(pause);
  }
}

/** Writes settings for OpenSSH that trust these host keys alone. The key is linked to, so its path needs no quoting. */
function writeSettings(folder: string, route: readonly NodeAccess[], identity: string): void {
  const names = route.map((_, index) => (index === route.length - 1 ? 'node' : 'gateway'));
  const hosts = route.flatMap(({ address = '', account = '', hostKey = '' }, index) => {
    const problem = FORMATS.name.problem(account) ?? FORMATS.hostKey.problem(hostKey);
    if (problem) throw new UserError(`the node's details are malformed: ${problem}`);
    const { host, port } = parseAddress(address);
    const jump = index > 0 ? ['ProxyCommand ssh -F config -W [%h]:%p gateway'] : [];
    return [
      `Host ${names[index]}`,
      `HostName ${host.replaceAll('%', '%%')}`,
      `Port ${port}`,
      `User ${account}`,
      `HostKeyAlias ${names[index]}`,
      ...jump,
    ];
  });
  const common = [
    'IdentityFile key',
    'IdentitiesOnly yes',
    'UserKnownHostsFile known_hosts',
    'GlobalKnownHostsFile /dev/null',
  ];
  writeFileSync(join(folder, 'config'), [...common, 'StrictHostKeyChecking yes', ...hosts, ''].join('\n'));
  writeFileSync(
    join(folder, 'known_hosts'),
    route.map(({ hostKey }, index) => `${names[index]} ${hostKey}\n`).join(''),
  );
  for (const suffix of ['', '.pub']) symlinkSync(resolve(identity) + suffix, join(folder, `key${suffix}`));
}

export async function ssh(options: SshFlags, id: string, command: readonly string[]): Promise<void> {
  if (/^(ssh|ecdsa)-/.test(readTextFile(options.identity, 'the SSH key')))
    throw new UserError(`--identity: ${options.identity} is a public key; give the private one`);
  const route = await awaitRoute(options, id);
  const folder = mkdtempSync(join(tmpdir(), 'opctl-ssh-'));
  try {
    writeSettings(folder, route, options.identity);
    const words = ['-F', 'config', ...(options.tty ? ['-tt'] : []), '--', 'node', ...command];
    const child = spawn('ssh', words, { cwd: folder, stdio: 'inherit' });
    for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) process.on(signal, () => child.kill(signal));
    const [status] = (await once(child, 'exit')) as [number | null];
    process.exitCode = status ?? 255;
  } catch (error) {
    throw codeOf(error) === 'ENOENT' ? new UserError("there is no ssh on PATH; install OpenSSH's client") : error;
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
