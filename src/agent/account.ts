import { chmodSync, chownSync, mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { UserError } from '../model/errors';
import { formatAddress, parseAddress } from '../model/network';
import type { Grant } from '../model/nodes/link';
import type { UidRange } from '../model/nodes/uids';
import { printable, shellWord } from '../model/text';
import { Broker } from './cage/broker';
import type { LiveCage } from './cage/cage';
import { furnish } from './cage/furnish';
import { offerOf } from './cage/offer';
import { awaitFarewells } from './farewell';
import type { Cgroup, Limits } from './host/cgroup';
import { type Layout, sudoersFile } from './host/layout';
import { runSystemProgram } from './host/programs';
import type { Sshd } from './host/sshd';
import { removeFolder } from './host/sweep';
import { killByLoginUid, type User, type Users } from './host/users';
import type { Identity } from './identity';
import { Relays } from './keystrokes/relays';
import type { Log } from './log';
import type { Recorder } from './recorder';
import type { Trail } from './spool/trail';
import { Tether } from './tether';
import { welcomeText } from './welcome';

const SUSPENDED = "Your access is suspended: this node's agent has stopped.";

/** What the accounts of one node share. */
export interface Host {
  readonly identity: Identity;
  readonly layout: Layout;
  readonly cgroup: Cgroup;
  readonly users: Users;
  readonly uids: UidRange;
  readonly limits: Limits;
  readonly recorder: Recorder;
  readonly sshd: Sshd;
  readonly log: Log;
}

function shellAssignments(variables: Readonly<Record<string, string | string[]>>): string {
  const lines = Object.entries(variables).map(
    ([name, value]) => `${name}=${Array.isArray(value) ? `(${value.map(shellWord).join(' ')})` : shellWord(value)}\n`,
  );
  return lines.join('');
}

function keyLine({ sshPublicKey, jumps }: Grant): string {
  if (!/^[\w-]+ [A-Za-z0-9+/=]+$/.test(sshPublicKey)) throw new UserError('the SSH key is malformed');
  const targets = jumps.map((address) => `permitopen="${formatAddress(parseAddress(address))}"`);
  return `${['restrict', 'pty', ...(targets.length > 0 ? ['port-forwarding', ...targets] : [])].join(',')} ${sshPublicKey}\n`;
}

/** All that one grant has on the machine. */
export class Account {
  /** Known once `prepare` has begun. */
  name?: string;
  private user?: User;
  private cage?: LiveCage;
  private broker?: Broker;
  private tether?: Tether;
  private trail?: Trail;
  private relays?: Relays;
  private cageVariables?: Record<string, string | string[]>;
  /** What new sessions record. */
  private recording = { recordsKeystrokes: false, recordsOutput: false };

  constructor(
    private readonly host: Host,
    /** Called if the access cannot go on. */
    private readonly onFault: (why: string) => void,
  ) {}

  get chain(): string | undefined {
    return this.trail?.state.head.chain;
  }

  /** Makes everything but the way in, which `admit` opens. After a failure, `remove` clears what is there. */
  async prepare(grant: Grant): Promise<void> {
    const { host } = this;
    if (!/^opctl-[a-z0-9]{1,18}$/.test(grant.account)) throw new UserError('the account name is malformed');
    const name = (this.name = await host.users.freeName(grant.account));
    const { folder, cgroup } = this;
    for (const each of ['scratch', 'calls', 'public', 'relays']) mkdirSync(join(folder, each), { recursive: true });
    cgroup.create(grant.cage && host.limits);

    // In a cage the home on record is root's folder, so that no key can be planted there for the host's own sshd.
    const home = grant.cage ? folder : join(folder, 'scratch/home');
    const entry = { account: name, grantId: grant.id, accessRequestId: grant.accessRequestId };
    const creation = host.users.create(entry, home, host.uids);
    // Calls have their own space, so that they still work when the operator has filled their home.
    const mounts = [this.mountMemory('scratch', host.limits.memoryBytes / 2), this.mountMemory('calls', 2 ** 22)];
    const steps = [creation, ...mounts, this.layPipes()];
    await Promise.allSettled(steps);
    await Promise.all(steps);
    const user = (this.user = await creation);
    this.handOver(user);
    const trail = (this.trail = await host.recorder.open(grant, user, this.onFault));
    this.relays = new Relays(folder, { trail, recorder: host.recorder, cgroup, recordsKeystrokes: false });
    this.write('farewell', SUSPENDED);
    this.write('cgroups', cgroup.memberFiles.map((file) => `${file}\n`).join(''));

    if (grant.cage) {
      const { cage: rules, containerDatabases } = grant;
      const offer = offerOf(rules, host.identity.layer, containerDatabases);
      this.cage = { layout: host.layout, folder, user, cgroup, rules, offer, containerDatabases };
      this.broker = new Broker(this.cage, trail, (entry) =>
        host.log({ request: grant.requestName, account: name, ...entry }),
      );
    } else writeFileSync(sudoersFile(name), `${name} ALL=(ALL:ALL) NOPASSWD: ALL\n`, { mode: 0o440, flag: 'wx' });
    this.cageVariables = this.cage && furnish(this.cage, grant.account);
  }

  /** Whether a change of the grant asks for more to be recorded than open sessions do. */
  recordsLessThan({ recordsKeystrokes, recordsOutput }: Grant): boolean {
    const { recording } = this;
    return Boolean((recordsKeystrokes && !recording.recordsKeystrokes) || (recordsOutput && !recording.recordsOutput));
  }

  /** Lets the operator in, or brings up to date what can change in a live grant. */
  admit(grant: Grant): void {
    const { name, layer, resourceName } = this.host.identity;
    const { recordsKeystrokes = false, recordsOutput = false } = grant;
    this.recording = { recordsKeystrokes, recordsOutput };
    if (this.relays) this.relays.context.recordsKeystrokes ||= recordsKeystrokes;
    const switches = { recordsKeystrokes: recordsKeystrokes ? 'yes' : '', recordsOutput: recordsOutput ? 'yes' : '' };
    this.write('session', shellAssignments({ cgroup: this.cgroup.path, ...switches, ...this.cageVariables }));
    this.write('public/welcome', welcomeText(grant, `${name} (${layer} of ${resourceName})`, this.cage));
    this.write('authorized_keys', keyLine(grant));
  }

  /** Lets nobody else in. Open sessions go on. */
  lock(): void {
    rmSync(join(this.folder, 'authorized_keys'), { force: true });
  }

  /** Ends every session and keeps the operator's files. `admit` lets them in again. */
  async interrupt(farewell: string): Promise<void> {
    await this.shut(farewell);
    await this.cgroup.empty();
    if (this.user) await killByLoginUid(this.user.uid);
    this.write('farewell', SUSPENDED);
    await this.tie();
  }

  /** Shuts the door, tells every session why, and kills every process. */
  async expel(why: string): Promise<void> {
    if (!this.name) return;
    this.broker?.stop();
    await this.shut(`Your access has ended. ${printable(why)}`);
    await this.cgroup.destroy();
    if (this.user && !this.cage) await killByLoginUid(this.user.uid);
  }

  async remove(why: string): Promise<void> {
    if (!this.name) return;
    await this.relays?.stop();
    // Before the seal, since only then can nothing more start under its uid.
    await this.host.users.remove(this.name);
    await removeFolder(this.folder);
    if (this.trail) await this.host.recorder.close(this.trail, why);
  }

  private async shut(farewell: string): Promise<void> {
    try {
      this.lock();
      if (this.tether) this.write('farewell', farewell);
    } catch {
      // A full disk must not keep anyone in.
    }
    this.tether?.release();
    this.tether = undefined;
    await awaitFarewells(this.cgroup);
  }

  private get folder(): string {
    return join(this.host.layout.accounts, this.name ?? '');
  }

  private get cgroup(): Cgroup {
    return this.host.cgroup.child(this.name ?? '');
  }

  private mountMemory(name: string, bytes: number): Promise<unknown> {
    const options = `size=${Math.floor(bytes)},nr_inodes=100k,mode=755,nosuid,nodev`;
    return runSystemProgram('mount', ['-t', 'tmpfs', '-o', options, 'opctl', join(this.folder, name)]);
  }

  private async layPipes(): Promise<void> {
    const pipes = ['tether', 'notices', 'public/bell'].map((name) => join(this.folder, name));
    await runSystemProgram('mkfifo', ['--mode=600', ...pipes]);
    await this.tie();
  }

  private async tie(): Promise<void> {
    this.tether = new Tether(join(this.folder, 'tether'));
    await this.tether.postGuard(this.cgroup);
  }

  /** Other operators on the node cannot enter the folder, and this one can change only its scratch space. */
  private handOver({ uid, gid }: User): void {
    for (const [path, mode] of [
      ['.', 0o750],
      ['tether', 0o640],
      ['notices', 0o620],
      ['public/bell', 0o620],
    ] as const) {
      chownSync(join(this.folder, path), 0, gid);
      chmodSync(join(this.folder, path), mode);
    }
    for (const path of ['scratch/home', 'scratch/tmp', 'calls', 'relays'].map((each) => join(this.folder, each))) {
      mkdirSync(path, { recursive: true, mode: 0o700 });
      chownSync(path, uid, gid);
    }
  }

  private write(name: string, text: string): void {
    const [draft, file] = [join(this.folder, 'draft'), join(this.folder, name)];
    writeFileSync(draft, text);
    renameSync(draft, file);
  }
}
