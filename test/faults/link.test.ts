import { Connection } from '../../src/agent/connection';
import { Link } from '../../src/agent/link';
import { testBackend } from '../support/backend';
import { afterFile } from '../support/files';
import { eventually } from '../support/eventually';
import { enrolled, reportBody } from '../support/nodes';
import { passTime, raise } from '../support/requests';
import { connect } from '../support/sdk';
import { cableTo } from './cable';

test('an agent that holds nothing reports only when the backend may have a wrong picture of it', async () => {
  const backend = await testBackend();
  const [resource, cable] = [await backend.admin.resource(), await cableTo(backend.url)];
  const node = await enrolled(backend.admin, resource);
  const followed = [];
  const follow = (orders, mayStart) => (followed.push({ ...orders, mayStart }), !mayStart && orders.grants.length > 0);
  const { address, hostKey, agentVersion } = reportBody(0);
  const connection = new Connection(() => ({ ...node.client.profile, endpoint: new URL(cable.url) }));
  const link = new Link(
    connection,
    { reports: [], findings: [], follow },
    { address, hostKey, agentVersion },
    0.1,
    () => {},
  );
  const running = link.run(() => undefined);
  afterFile(() => (link.stop(), running));
  async function reportsSoFar() {
    const goal = followed.length + 4;
    await eventually(() => expect(followed.length).toBeGreaterThan(goal));
    return followed.filter(({ mayStart }) => mayStart).length;
  }
  expect(await reportsSoFar()).toBe(1);

  // A report is overdue after a broken connection, as it is when a heartbeat's time is up.
  cable.mend();
  expect(await reportsSoFar()).toBe(1);
  await node.report();
  expect(await reportsSoFar()).toBe(2);

  cable.lose('requests');
  // A last heartbeat may be noted while the clock is ahead, so each try goes further.
  let minutes = 0;
  await eventually(async () => {
    await passTime(backend, 60 * ++minutes);
    expect((await node.orders()).mayRest).toBe(false);
  });
  cable.mend();
  expect(await reportsSoFar()).toBe(3);

  await raise(connect(backend.config, 'VENDOR'), resource, { actions: ['INFRA_DIAG'] });
  await eventually(() => expect(followed).toContainEqual(expect.objectContaining({ mayStart: true, mayRest: false })));
});
