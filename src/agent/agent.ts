import { once } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { UserError } from '../model/errors';
import { formatAddress, type ListenAddress } from '../model/network';
import { VERSION } from '../model/release';
import type { Host } from './account';
import { seccompFilter } from './cage/seccomp';
import { Connection } from './connection';
import { examine } from './doctor';
import { startAuditd } from './host/auditd';
import { Cgroup, type Limits } from './host/cgroup';
import { Layout } from './host/layout';
import { lockNode } from './host/lock';
import { startSshd } from './host/sshd';
import { sweep } from './host/sweep';
import { Users } from './host/users';
import { Watchdog } from './host/watchdog';
import { profileOf, readIdentity } from './identity';
import { Keeper } from './keeper';
import { Link } from './link';
import { Recorder, type RecorderOptions } from './recorder';
import { discardTrialKeys } from './validation/trial';

export interface AgentOptions extends RecorderOptions {
  readonly dataFolder: string;
  readonly listen: ListenAddress;
  /** Where operators reach it, if that is not where it listens. */
  readonly advertise?: ListenAddress;
  readonly leaseSeconds: number;
  readonly limits: Limits;
  /** The command that runs `sweep` for this node, should the agent die. */
  readonly sweepCommand: readonly string[];
  readonly stopSignal: AbortSignal;
  onReady(address: string): void;
}

async function requirePrerequisites(): Promise<void> {
  const missing = (await examine()).filter(({ problem }) => problem);
  if (missing.length === 0) return;
  const causes = missing.map(({ problem, fix }) => `${problem} (${fix})`).join('; ');
  throw new UserError(`this machine cannot hold a cage, so the agent does not start: ${causes}`);
}

async function serve(
  host: Omit<Host, 'sshd'>,
  watchdog: Watchdog,
  connection: Connection,
  options: AgentOptions,
): Promise<void> {
  const { layout, log } = host;
  const { leaseSeconds, stopSignal } = options;
  mkdirSync(layout.accounts, { recursive: true });
  writeFileSync(join(layout.folder, 'seccomp'), seccompFilter());
  const sshd = await startSshd(layout, host.cgroup.child('sshd').create(), options.listen);
  const keeper = new Keeper({ ...host, sshd }, watchdog, leaseSeconds);
  const address = formatAddress(options.advertise ?? sshd.address);
  const self = { address, hostKey: sshd.hostKey, agentVersion: VERSION };
  const link = new Link(connection, keeper, self, leaseSeconds, log);
  let mayAnnounce = true;
  const linked = link.run(() => {
    if (mayAnnounce) options.onReady(formatAddress(sshd.address));
    mayAnnounce = false;
  });
  const fault = await Promise.race([
    stopSignal.aborted ? undefined : once(stopSignal, 'abort').then(() => undefined),
    sshd.exited.then(() => 'its sshd has died'),
    watchdog.exited.then(() => 'its watchdog has died'),
  ]);
  mayAnnounce = false;
  await keeper.stop("This node's agent has stopped");
  link.stop();
  await linked;
  if (fault) throw new UserError(`the agent has ended all access and stopped, because ${fault}`);
}

/** Gives access on this machine until it is told to stop. It starts from nothing, and leaves nothing. */
export async function runAgent(options: AgentOptions): Promise<void> {
  const { uids, limits, log } = options;
  const identity = readIdentity(options.dataFolder);
  await requirePrerequisites();
  // Sessions read the agent's files, whatever the mask of whoever started it.
  process.umask(0o022);
  const layout = new Layout(identity.nodeId, resolve(options.dataFolder));
  const lock = lockNode(layout);
  await sweep(layout);
  discardTrialKeys(layout);
  await startAuditd();
  const connection = new Connection(() => profileOf(readIdentity(layout.dataFolder)));
  const recorder = new Recorder(identity, layout, connection, options);
  const cgroup = Cgroup.root().child(layout.name).create();
  const watchdog = new Watchdog(cgroup, lock, options.sweepCommand);
  try {
    await recorder.start();
    await serve(
      { identity, layout, cgroup, users: new Users(identity.nodeId), uids, limits, recorder, log },
      watchdog,
      connection,
      options,
    );
  } finally {
    await recorder.stop();
    await sweep(layout);
    watchdog.dismiss();
  }
}
