import { readFileSync } from 'node:fs';
import { APPROVER, RESOURCE, type Rig, type Running, until } from '../../scripts/demo/rig';
import { Client } from '../../src/client/client';
import { loadProfile } from '../../src/client/profile';
import { RequestClient } from '../../src/client/requests';
import type { AccessRequest } from '../../src/model/kinds/access-request';
import type { NodeAccess } from '../../src/model/nodes/link';

/** An operator and their approver, on a rig that has been deployed and enrolled. */
export class Visits {
  readonly operator: RequestClient;
  readonly approver: RequestClient;

  constructor(private readonly rig: Rig) {
    this.operator = new RequestClient(this.connect('VENDOR'), 'operator');
    this.approver = new RequestClient(this.connect(APPROVER), 'user');
  }

  connect(profile: string): Client {
    return new Client(loadProfile({ config: this.rig.config, profile }));
  }

  /** Asks for the largest cage, which the control does not pre-approve. */
  async raise(): Promise<AccessRequest> {
    const sshPublicKey = readFileSync(`${this.rig.sshKey}.pub`, 'utf8');
    const wish = { resource: RESOURCE, actions: ['INFRA_HYPERVISOR'], reason: 'Bench', durationSeconds: 600 };
    const { client, path } = this.operator;
    return (await client.request<AccessRequest>({ method: 'POST', path, body: { ...wish, sshPublicKey } })).body;
  }

  /** Resolves once the node is ready. */
  async approve(request: AccessRequest): Promise<NodeAccess> {
    await this.approver.act(request, 'approve', {});
    const isReady = async (): Promise<NodeAccess | undefined> =>
      (await this.operator.below<NodeAccess>(request, 'nodes')).find(({ state }) => state === 'READY');
    return until('the node', isReady, 5);
  }

  async openShell(node: NodeAccess): Promise<Running> {
    const shell = this.rig.start('ssh', ['-tt', ...this.rig.sshWords(node)]);
    await until('a prompt', () => shell.output.endsWith('$ '));
    return shell;
  }
}
