import { spawn } from 'node:child_process';
import { closeSync, existsSync, openSync, readFileSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { writePrivateFile } from '../../client/files';
import { birthOf, isAlive, type ProcessRecord } from '../../local/process-record';
import { UserError } from '../../model/errors';
import { CLEAN_ENVIRONMENT } from './programs';
import type { Manager, Place, Service } from './service';
import superviseScript from './supervise.sh';

const SUPERVISOR = 'opctl-supervisor';
const STOP_MILLISECONDS = 90_000;

interface Supervisor extends ProcessRecord {
  readonly service: Service;
}

/** For a host without systemd: a shell loop in a session of its own. Nothing starts it after a reboot. */
export class Detached implements Manager {
  readonly kind = 'detached';
  private readonly recordFile: string;
  private readonly logFile: string;
  private logStart?: number;

  constructor({ programFolder, dataFolder }: Place) {
    this.recordFile = join(programFolder, 'supervisor.json');
    this.logFile = join(dataFolder, 'service.log');
  }

  runs(service: Service): boolean {
    const supervisor = this.supervisor();
    if (!supervisor || !isDeepStrictEqual(supervisor.service, JSON.parse(JSON.stringify(service)))) return false;
    return !this.lastOutput().includes(`${SUPERVISOR}: `);
  }

  start(service: Service): void {
    const log = openSync(this.logFile, 'a', 0o600);
    this.logStart = statSync(this.logFile).size;
    const child = spawn('/bin/sh', ['-c', superviseScript, SUPERVISOR, ...service.command], {
      cwd: '/',
      env: { ...CLEAN_ENVIRONMENT, ...service.environment },
      uid: service.account?.uid,
      gid: service.account?.gid,
      detached: true,
      stdio: ['ignore', log, log],
    });
    child.on('error', () => undefined).unref();
    closeSync(log);
    const { pid } = child;
    if (!pid) throw new UserError('cannot start /bin/sh');
    writePrivateFile(this.recordFile, JSON.stringify({ pid, birth: birthOf(pid), service } satisfies Supervisor));
  }

  async stop(): Promise<void> {
    const supervisor = this.supervisor();
    if (!supervisor) return;
    process.kill(supervisor.pid, 'SIGTERM');
    for (const deadline = performance.now() + STOP_MILLISECONDS; isAlive(supervisor); await sleep(25)) {
      // The agent's watchdog is in another process group, and cleans up.
      if (performance.now() > deadline) process.kill(-supervisor.pid, 'SIGKILL');
    }
  }

  forget(): void {
    rmSync(this.recordFile, { force: true });
  }

  lastOutput(): string {
    return this.logStart === undefined ? '' : readFileSync(this.logFile).subarray(this.logStart).toString();
  }

  private supervisor(): Supervisor | undefined {
    if (!existsSync(this.recordFile)) return undefined;
    const record = JSON.parse(readFileSync(this.recordFile, 'utf8')) as Supervisor;
    return isAlive(record) ? record : undefined;
  }
}
