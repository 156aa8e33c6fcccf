import { openDatabase } from '../../src/backend/database/open';
import { logs } from '../../src/backend/logging/tables';
import { testBackend } from '../support/backend';
import { CONFLICT, HIDDEN, INVALID, refused } from '../support/sdk';

let backend, admin, logging;
beforeAll(async () => {
  ({ admin } = backend = await testBackend());
  logging = admin.logging;
});

test('a log group is edited, moved with its logs, and deleted once empty', async () => {
  const [group, { id: compartmentId }] = [await admin.logGroup(), await admin.compartment()];
  const logGroupId = group.id;
  const log = await admin.log(group, await admin.control());
  await refused(admin.logGroup({ displayName: group.displayName }), CONFLICT);
  await logging.updateLogGroup({ logGroupId, updateLogGroupDetails: { displayName: 'renamed' } });
  const work = await admin.finished(
    await logging.changeLogGroupCompartment({ logGroupId, changeLogGroupCompartmentDetails: { compartmentId } }),
  );
  expect(work).toMatchObject({ operationType: 'MOVE_LOG_GROUP', status: 'SUCCEEDED', percentComplete: 100 });
  expect((await logging.listWorkRequests({ compartmentId })).items).toEqual([work]);
  expect((await logging.getLog({ logGroupId, logId: log.id })).log.compartmentId).toBe(compartmentId);

  const found = async (query) =>
    (await logging.listLogGroups({ compartmentId: backend.tenancy, displayName: 'renamed', ...query })).items.length;
  expect([await found({}), await found({ isCompartmentIdInSubtree: true })]).toEqual([0, 1]);

  await refused(logging.deleteLogGroup({ logGroupId }), CONFLICT, /still holds the log/);
  await logging.deleteLog({ logGroupId, logId: log.id });
  await logging.deleteLogGroup({ logGroupId });
  await refused(logging.getLogGroup({ logGroupId }), HIDDEN);
});

test('a log is edited, filtered and moved', async () => {
  const [group, other, control] = [await admin.logGroup(), await admin.logGroup(), await admin.control()];
  const log = await admin.log(group, control);
  await admin.log(group, await admin.control());
  expect(log).toMatchObject({
    retentionDuration: 30,
    isEnabled: true,
    lifecycleState: 'ACTIVE',
    tenancyId: backend.tenancy,
  });
  const key = { logGroupId: group.id, logId: log.id };
  await logging.updateLog({
    ...key,
    updateLogDetails: { retentionDuration: 180, isEnabled: false, configuration: { source: { parameters: {} } } },
  });
  expect((await logging.listLogs({ logGroupId: group.id, sourceResource: control.id })).items).toMatchObject([
    { id: log.id, retentionDuration: 180, lifecycleState: 'INACTIVE' },
  ]);
  await refused(logging.updateLog({ ...key, updateLogDetails: { retentionDuration: 45 } }), INVALID, /steps of 30/);

  await logging.changeLogLogGroup({ ...key, changeLogLogGroupDetails: { targetLogGroupId: other.id } });
  await refused(logging.getLog(key), HIDDEN);
  expect((await logging.getLog({ ...key, logGroupId: other.id })).log.id).toBe(log.id);
});

test("a control has one log, and a removed log's retention stays on record", async () => {
  const [group, control] = [await admin.logGroup(), await admin.control()];
  const log = await admin.log(group, control, { retentionDuration: 180 });
  await refused(admin.log(group, control), CONFLICT, /already has a log/);
  await logging.deleteLog({ logGroupId: group.id, logId: log.id });
  expect((await admin.log(group, control)).id).not.toBe(log.id);

  const database = await openDatabase(backend.database);
  const kept = await logs.get(database, log.id).finally(() => database.destroy());
  expect(kept).toMatchObject({
    lifecycleState: 'DELETED',
    retentionDuration: 180,
    controlId: control.id,
    logGroupId: group.id,
  });
});
