import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { Transport } from '../../src/client/transport';
import { verifyEvidence } from '../../src/model/evidence/verify';
import { LINK_PATHS } from '../../src/model/nodes/link';
import { command, runOf } from '../support/audit';
import { fetchPart, visit } from '../support/evidence';
import { eventually } from '../support/eventually';
import { application, read } from '../support/requests';
import { connect, unique } from '../support/sdk';

/** The numbers that a request's commands `mark N` carry, from evidence that verifies. */
export async function marksIn(admin, request) {
  const { text } = await fetchPart(admin, request, 'evidence');
  const { verdict, flaw } = await verifyEvidence([Buffer.from(text)]);
  expect(flaw).toBeUndefined();
  return { verdict, marks: [...text.matchAll(/"mark","(\d+)"/g)].map(([, number]) => Number(number)) };
}

export const upTo = (count) => Array.from({ length: count }, (_, index) => index + 1);

/** Writes of three kinds, side by side and without end. Each is sent once, so that it is known which were acknowledged. */
export async function startTraffic({ admin, config }) {
  const vendor = connect(config, 'VENDOR');
  const [resource, recorded] = [await admin.resource(), await visit(admin, vendor)];
  const [asAdmin, asVendor, asNode] = [admin, vendor, recorded.node].map(({ client }) => new Transport(client.profile));
  const acknowledged = { groups: [], revoked: [], marks: 0 };
  const counts = { successes: 0, failures: 0 };
  const statuses = new Set();

  async function post(transport, path, body) {
    const { status, text } = await transport.send({ method: 'POST', path, body });
    statuses.add(status);
    counts[status < 300 ? 'successes' : 'failures']++;
    if (status < 300) return JSON.parse(text || '{}');
    await sleep(20);
  }

  async function addGroup() {
    const group = await post(asAdmin, '/20160918/groups', {
      compartmentId: admin.tenancy,
      name: unique('g'),
      description: '',
    });
    if (group) acknowledged.groups.push(group.id);
  }

  async function revoke() {
    const request = await post(
      asVendor,
      '/opctl/v1/accessRequests',
      application(resource, { actions: ['INFRA_DIAG'] }),
    );
    if (request && (await post(asAdmin, `/20200630/accessRequests/${request.id}/action/revoke`, {})))
      acknowledged.revoked.push(request);
  }

  // As an agent does, it sends a batch again until that has been acknowledged.
  const sizes = fc.sample(fc.integer({ min: 1, max: 40 }), 50);
  let [batch, made] = [undefined, 0];
  async function record() {
    const size = batch ? 0 : sizes[made % sizes.length];
    batch ??= recorded.chain.add(...upTo(size).map(() => command(['true', 'mark', String(++made)]))).take();
    const receipt = await post(asNode, LINK_PATHS.records, { runs: [runOf(recorded.node, batch)] });
    if (!receipt) return;
    expect(receipt.refused).toEqual([]);
    [batch, acknowledged.marks] = [undefined, made];
  }

  let isOn = true;
  const ended = Promise.all(
    [addGroup, revoke, record].map(async (step) => {
      while (isOn) await step();
    }),
  );
  ended.catch(() => (isOn = false));

  return {
    /** Waits for so many more `successes` or `failures`. */
    async sees(more, outcome) {
      const goal = counts[outcome] + more;
      await Promise.race([ended, eventually(() => expect(counts[outcome]).toBeGreaterThanOrEqual(goal), 60)]);
    },

    async stopAndCheck() {
      isOn = false;
      await ended;
      if (batch) await record();
      expect([...statuses].filter((status) => status >= 300)).toEqual([500]);
      const groups = await admin.client.list('/20160918/groups', { compartmentId: admin.tenancy });
      expect(groups.map(({ id }) => id)).toEqual(expect.arrayContaining(acknowledged.groups));
      const states = await Promise.all(
        acknowledged.revoked.map(async (each) => (await read(admin, each)).lifecycleState),
      );
      expect(new Set(states)).toEqual(new Set(['REVOKED']));
      expect((await marksIn(admin, recorded.request)).marks).toEqual(upTo(acknowledged.marks));
      expect(Math.min(acknowledged.groups.length, acknowledged.marks)).toBeGreaterThan(0);
    },
  };
}
