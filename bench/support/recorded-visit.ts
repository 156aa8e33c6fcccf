import { randomBytes } from 'node:crypto';
import { generatePrivateKey } from 'sshpk';
import { profileOf } from '../../src/agent/identity';
import { Client } from '../../src/client/client';
import { createNode, issueToken } from '../../src/client/nodes';
import { collectionPath } from '../../src/client/paths';
import { loadProfile } from '../../src/client/profile';
import { RequestClient } from '../../src/client/requests';
import { emptyHead, headAfter, nextRecord, signHead } from '../../src/model/audit/chain';
import { type Happening, MOST_RECORDS_IN_UPLOAD, type Receipt } from '../../src/model/audit/records';
import { generateApiKey } from '../../src/model/keys';
import { RESOURCE } from '../../src/model/kinds';
import type { AccessRequest } from '../../src/model/kinds/access-request';
import { LINK_PATHS, type Orders } from '../../src/model/nodes/link';

async function post<Body>(client: Client, path: string, body: unknown): Promise<Body> {
  return (await client.request<Body>({ method: 'POST', path, body })).body;
}

/** Seven commands in ten, one in a hundred with 3 kB of arguments, and keystrokes between them. */
function happeningAt(index: number, user: string): Happening {
  if (index % 10 > 6) return { kind: 'input', stream: 1, data: index % 50 === 9 ? '\r' : 'x' };
  const words = [
    'grep',
    '-c',
    `ORA-${index}`,
    ...Array<string>(index % 100 === 0 ? 150 : 1).fill('/var/log/alert.log'),
  ];
  return {
    ...{ kind: 'command', serial: index, session: 1, pid: 1000 + index, parent: 999 + index - (index % 5) * 2 },
    ...{ user, effectiveUser: user, folder: '/home/operator', file: '/usr/bin/grep', program: '/usr/bin/grep' },
    arguments: words,
  };
}

/** Plays operator and node for one finished request with so many records, and returns its OCID. */
export async function recordVisit(config: string, length: number): Promise<string> {
  const [admin, vendor] = ['DEFAULT', 'VENDOR'].map((profile) => new Client(loadProfile({ config, profile }))) as [
    Client,
    Client,
  ];
  const { tenancy, endpoint } = admin.profile;
  const machine = { compartmentId: tenancy, name: `rack-${length}`, resourceType: 'EXADATAINFRASTRUCTURE' };
  const { id: resource } = await post<{ id: string }>(admin, collectionPath(RESOURCE), machine);
  const nodeId = String((await createNode(admin, 'db1', resource, 'host')).id);
  const { publicKey, privateKey } = generateApiKey();
  const node = new Client(profileOf({ tenancy, nodeId, privateKey, endpoint: endpoint.href }));
  await post(node, LINK_PATHS.enrolment, { token: (await issueToken(admin, nodeId)).token, publicKey });

  const sshKey = generatePrivateKey('ed25519').toPublic().toString('ssh').split(' ').slice(0, 2).join(' ');
  const requests = new RequestClient(vendor, 'operator');
  const asked = { resource, actions: ['INFRA_DIAG'], reason: 'Benchmark', durationSeconds: 3600, sshPublicKey: sshKey };
  const request = await post<AccessRequest>(vendor, requests.path, asked);
  const report = (turn: number): Promise<Orders> =>
    post(node, LINK_PATHS.reports, {
      turn,
      address: '127.0.0.1:22',
      hostKey: sshKey,
      agentVersion: '1',
      isLeaving: turn > 0,
    });
  const [grant] = (await report(0)).grants;
  if (!grant) throw new Error('the node was given no grant');

  const { id: operatorId, accessRequestId, account } = grant;
  const place = { nodeId, nodeName: 'db1', hostname: 'db1', layer: 'host' };
  const ends: Record<number, Happening> = {
    1: { kind: 'open', format: 1, ...place, accessRequestId, operatorId, account, uid: 70_000 },
    [length]: { kind: 'seal', why: 'Closed by the operator' },
  };
  for (let head = emptyHead(randomBytes(16).toString('hex')); !head.isSealed;) {
    const records = Array.from({ length: Math.min(MOST_RECORDS_IN_UPLOAD, length - head.position) }, () => {
      const happening = ends[head.position + 1] ?? happeningAt(head.position, account);
      const record = nextRecord(head, new Date().toISOString(), happening);
      head = headAfter(record);
      return record;
    });
    const runs = [{ records, signature: signHead(head, privateKey) }];
    const [refusal] = (await post<Receipt>(node, LINK_PATHS.records, { runs })).refused;
    if (refusal) throw new Error(refusal.why);
  }
  await requests.act(request, 'close', {});
  await report(1);
  return accessRequestId;
}
