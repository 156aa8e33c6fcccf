import { EventEmitter } from 'node:events';
import { Connection } from '../../src/agent/connection';
import { profileOf } from '../../src/agent/identity';
import { type Follower, Link } from '../../src/agent/link';
import type { Profile } from '../../src/client/profile';
import type { AccountReport, Orders } from '../../src/model/nodes/link';

const LEASE_SECONDS = 30;
const SELF = {
  address: '127.0.0.1:2222',
  hostKey: `ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAI${'A'.repeat(43)}`,
  agentVersion: 'simulated',
};

/** Enrolled nodes. They have one private key, which the backend parses and keeps for each as if they had their own. */
export interface Fleet {
  readonly endpoint: string;
  readonly tenancy: string;
  readonly privateKey: string;
  readonly nodeIds: readonly string[];
}

/** Emits `granted` and `ended` as it hears of them, and `confirmed` once the backend expects nothing more of it. */
export class SimulatedAgent extends EventEmitter implements Follower {
  onChange = (): void => undefined;
  reports: AccountReport[] = [];
  readonly findings = [];
  private readonly link: Link;
  private running?: Promise<void>;

  static allOf({ nodeIds, ...common }: Fleet): SimulatedAgent[] {
    const profile = profileOf({ ...common, nodeId: '' });
    return nodeIds.map((user) => new SimulatedAgent({ ...profile, user }));
  }

  constructor(profile: Profile) {
    super();
    const log = (entry: object): void => console.error(JSON.stringify(entry));
    this.link = new Link(new Connection(() => profile), this, SELF, LEASE_SECONDS, log);
  }

  start(): Promise<void> {
    return new Promise((resolve) => {
      this.running = this.link.run(resolve);
    });
  }

  async stop(): Promise<void> {
    this.link.stop();
    await this.running;
  }

  follow({ grants, mayRest }: Orders, mayStart: boolean): boolean {
    if (grants.length > this.reports.length && !mayStart) return true;
    if (grants.length === this.reports.length) {
      if (mayStart) this.emit(mayRest ? 'confirmed' : 'granted');
      return false;
    }
    this.reports = grants.map(({ id, account }) => ({ grantId: id, account, state: 'READY', problem: undefined }));
    if (grants.length === 0) this.emit('ended');
    this.onChange();
    return false;
  }

  endAll(why: string): void {
    throw new Error(why);
  }
}
