import { spawn } from 'node:child_process';
import { awaitFarewells } from '../../src/agent/farewell';
import { isAsleep } from '../../src/agent/host/processes';
import { afterFile } from '../support/files';
import { eventually } from '../support/eventually';

function started(...words) {
  const child = spawn(words[0], words.slice(1));
  afterFile(() => child.kill('SIGKILL'));
  return child;
}

async function sleeper() {
  const child = started('sleep', '600');
  await eventually(() => expect(isAsleep(child.pid)).toBe(true));
  return child;
}

async function waitFor(pids) {
  const [look, began] = [jest.fn(pids), performance.now()];
  await awaitFarewells(Object.defineProperty({}, 'pids', { get: look }));
  return { looks: look.mock.calls.length, milliseconds: performance.now() - began };
}

test('sessions that are asleep hold the kill up for two looks at most, and so does a cgroup that is gone', async () => {
  const { pid } = await sleeper();
  const gone = () => {
    throw new Error('ENOENT');
  };
  for (const pids of [() => [pid], () => [], gone]) expect((await waitFor(pids)).looks).toBeLessThanOrEqual(2);
});

test('a process that has yet to run gets all the time there is, but cannot put the kill off', async () => {
  const [asleep, stalled] = [await sleeper(), started('sh', '-c', 'kill -STOP $$')];
  await eventually(() => expect(isAsleep(stalled.pid)).toBe(false));
  const { looks, milliseconds } = await waitFor(() => [asleep.pid, stalled.pid]);
  expect(milliseconds).toBeGreaterThan(190);
  expect(looks).toBeLessThan(50);
});
