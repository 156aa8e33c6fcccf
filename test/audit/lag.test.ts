// @starts-programs
import { appendFileSync } from 'node:fs';
import { Tail } from '../../src/agent/host/tail';
import { scratch, write } from '../support/files';

// The kernel has one audit log, which this must not flood, and the limit is too long to wait for.
jest.doMock('../../src/agent/host/auditd');
const auditd = jest.requireMock('../../src/agent/host/auditd');
const { Capture } = jest.requireActual('../../src/agent/capture/capture');

const FLOOD = `type=OTHER ${'x'.repeat(1000)}\n`.repeat(2000);

test.each([
  ['the log grows faster than it is read', true, false],
  ['the spool takes nothing', false, true],
])('access ends, with no gap, once %s for 30 s, and may return afterwards', async (_, floods, isBusy) => {
  const log = write(scratch(), 'audit.log', floods ? FLOOD.repeat(20) : '');
  auditd.auditLogFile.mockReturnValue(log);
  auditd.readAuditStatus.mockResolvedValue({ pid: process.pid, lost: 0 });
  auditd.auditctl.mockResolvedValue('');
  const listener = { onFailure: jest.fn(), onGap: jest.fn(), onProgress() {}, isBusy: () => isBusy };
  const capture = new Capture({ install() {} }, listener);
  const now = jest.spyOn(performance, 'now').mockReturnValue(0);
  capture.resume([70_000], { place: { ...Tail.endOf(log), offset: 0 }, unfinished: [] });
  now.mockReturnValue(31_000);
  await new Promise((resolve) => listener.onFailure.mockImplementation(resolve));
  expect(await capture.obstacle()).toBe('the agent has been behind the audit log for 30 s');

  isBusy = false;
  appendFileSync(log, 'type=OTHER\n');
  while (await capture.obstacle()) await new Promise((resolve) => setTimeout(resolve, 10));
  capture.forget(70_000);
  now.mockRestore();
  expect(listener.onGap).not.toHaveBeenCalled();
});
