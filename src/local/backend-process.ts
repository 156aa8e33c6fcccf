import { spawn } from 'node:child_process';
import { closeSync, openSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { UserError } from '../model/errors';
import { type BackendRecord, runningBackend } from './backend-record';
import { deliveryEnvironment } from './delivery-variables';
import { homeConfig, prepareHome } from './home';
import { isAlive } from './process-record';

const START_TIMEOUT_MILLISECONDS = 60_000;
const STOP_TIMEOUT_MILLISECONDS = 15_000;
const POLL_MILLISECONDS = 25;

export interface Launch {
  readonly home: string;
  readonly listen: string;
  readonly launchId: string;
  /** The script that is the `opctl` command. */
  readonly cli: string;
}

/** Starts `opctl serve` so that it outlives this process, and waits until it answers. */
export async function startInBackground({ home, listen, launchId, cli }: Launch): Promise<BackendRecord> {
  const already = runningBackend(home);
  if (already) return already;
  const logFile = join(prepareHome(home), 'backend.log');
  const log = openSync(logFile, 'a', 0o600);
  const logStart = statSync(logFile).size;
  const child = spawn(process.execPath, [cli, 'serve', '--listen', listen, '--config', homeConfig(home)], {
    cwd: home,
    env: { ...process.env, ...deliveryEnvironment(), OPCTL_HOME: home, OPCTL_LAUNCH_ID: launchId },
    detached: true,
    stdio: ['ignore', log, log],
  });
  child.unref();
  closeSync(log);

  const deadline = Date.now() + START_TIMEOUT_MILLISECONDS;
  while (child.exitCode === null && child.signalCode === null && Date.now() < deadline) {
    const record = runningBackend(home);
    if (record) return record;
    await sleep(POLL_MILLISECONDS);
  }
  child.kill();
  const said = readFileSync(logFile)
    .subarray(logStart)
    .toString()
    .trim()
    .replace(/^error: /, '');
  throw new UserError(`the backend did not start: ${said || `see ${logFile}`}`);
}

/** Stops the backend that `startInBackground` started, if it runs, and returns what it was. */
export async function stopInBackground(home: string): Promise<BackendRecord | undefined> {
  const record = runningBackend(home);
  if (!record?.launchId) return undefined;
  process.kill(record.pid, 'SIGTERM');
  for (const deadline = Date.now() + STOP_TIMEOUT_MILLISECONDS; isAlive(record); await sleep(POLL_MILLISECONDS)) {
    // Every acknowledged write is on disk already, so this loses nothing.
    if (Date.now() > deadline) process.kill(record.pid, 'SIGKILL');
  }
  return record;
}
