import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseDocument } from 'yaml';
import { packageFile } from '../../constructs/package-files';
import { readAuditStatus } from '../../src/agent/host/auditd';
import { reportFailure } from '../../src/cli/output';
import { findTerraform } from '../../src/cli/terraform-binary';
import { UserError } from '../../src/model/errors';
import { parseAddress } from '../../src/model/network';
import type { NodeAccess } from '../../src/model/nodes/link';
import { installMissingPackages } from './packages';

/** A machine of the example fleet on which diagnostics are pre-approved, and its one approver. */
export const RESOURCE = 'E21';
export const APPROVER = 'devops-lead';

export interface Running {
  readonly child: ChildProcess;
  /** Both streams, so far. */
  output: string;
  readonly status: Promise<number | null>;
}

export async function until<T>(
  what: string,
  look: () => Promise<T | undefined | false> | T | undefined | false,
  pause = 20,
): Promise<T> {
  for (const deadline = Date.now() + 60_000; Date.now() < deadline; await sleep(pause)) {
    const found = await look();
    if (found) return found;
  }
  throw new UserError(`gave up waiting for ${what}`);
}

async function stopAuditd(): Promise<void> {
  const { pid } = await readAuditStatus();
  if (pid !== 0) process.kill(pid);
}

/** A backend with the example fleet in a temporary folder, and this machine as one of its nodes. */
export class Rig {
  readonly folder = mkdtempSync(join(tmpdir(), 'opctl-demo-'));
  readonly config = join(this.folder, 'config');
  readonly sshKey = join(this.folder, 'operator');
  agent?: Running;
  private readonly cleanUps: (() => unknown)[] = [() => rmSync(this.folder, { recursive: true, force: true })];
  private closing?: Promise<void>;

  /** Runs `work`, and cleans up however it ends. */
  static run(work: (rig: Rig) => Promise<void>): void {
    const attempt = async (): Promise<void> => {
      if (process.platform !== 'linux' || process.getuid?.() !== 0) throw new UserError('this needs root on Linux');
      findTerraform();
      await installMissingPackages();
      const rig = new Rig();
      for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'])
        process.on(signal, () => void rig.close().finally(() => process.exit(1)));
      process.stdout.on('error', () => undefined);
      await work(rig).finally(() => rig.close());
    };
    attempt().catch(reportFailure);
  }

  onClose(cleanUp: () => unknown): void {
    this.cleanUps.push(cleanUp);
  }

  start(program: string, words: readonly string[]): Running {
    const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith('OPCTL_'));
    const env = { ...Object.fromEntries(inherited), OPCTL_HOME: this.folder };
    // In a group of its own, so that Ctrl-C stops things in order.
    const child = spawn(program, words, { env, detached: true });
    const running: Running = {
      child,
      output: '',
      status: once(child, 'close').then(([status]) => status as number | null),
    };
    for (const stream of [child.stdout, child.stderr])
      stream.on('data', (text: Buffer) => (running.output += String(text)));
    child.stdin.on('error', () => undefined);
    this.onClose(() => (child.kill(), running.status));
    return running;
  }

  async succeed(program: string, words: readonly string[]): Promise<string> {
    const running = this.start(program, words);
    running.child.stdin?.end();
    if ((await running.status) === 0) return running.output;
    throw new UserError(`${program} ${words.join(' ')} failed: ${running.output.slice(-2000)}`);
  }

  opctl(...words: string[]): Promise<string> {
    return this.succeed(process.execPath, [packageFile('dist', 'cli.js'), ...words]);
  }

  /** Deploys the example fleet, with `syslog` added to the assignment of `RESOURCE`. */
  async deploy(syslog?: object): Promise<void> {
    const fleet = parseDocument(readFileSync(packageFile('examples', 'fleet.yaml'), 'utf8'));
    if (syslog) fleet.setIn(['assignments', 'devops', 'syslog'], syslog);
    const manifest = join(this.folder, 'fleet.yaml');
    writeFileSync(manifest, String(fleet));
    await this.serve('cli.js', 'serve');
    await this.opctl('deploy', manifest, '--auto-approve');
    await this.opctl('user', 'key', APPROVER);
    await this.succeed('ssh-keygen', ['-q', '-t', 'ed25519', '-N', '', '-f', this.sshKey]);
  }

  async enrol(): Promise<void> {
    const data = ['--data', join(this.folder, 'node')];
    await this.opctl('node', 'enroll', 'this-machine', '--resource', RESOURCE, '--layer', 'host', ...data);
    // The agent starts an auditd if there is none, and leaves it running.
    if ((await readAuditStatus()).pid === 0 && !existsSync('/run/systemd/system')) this.onClose(stopAuditd);
    this.agent = await this.serve('agent.js', 'agent', ...data);
  }

  /** Stock OpenSSH's arguments, with the host key pinned. */
  sshWords({ address = '', hostKey, account }: Pick<NodeAccess, 'address' | 'hostKey' | 'account'>): string[] {
    const { host, port } = parseAddress(address);
    const knownHosts = join(this.folder, `known_hosts_${port}`);
    writeFileSync(knownHosts, `[${host}]:${port} ${hostKey}\n`);
    const trust = ['-F', '/dev/null', '-o', `UserKnownHostsFile="${knownHosts}"`, '-o', 'IdentitiesOnly=yes'];
    return [...trust, '-i', this.sshKey, '-p', String(port), `${account}@${host}`];
  }

  private async serve(bundle: string, ...words: string[]): Promise<Running> {
    const server = this.start(process.execPath, [packageFile('dist', bundle), ...words, '--listen', '127.0.0.1:0']);
    await until(words[0] ?? '', () => server.output.includes('listening on') || server.child.exitCode !== null);
    if (server.child.exitCode !== null) throw new UserError(`opctl ${words[0]} did not start: ${server.output}`);
    return server;
  }

  private close(): Promise<void> {
    return (this.closing ??= (async (): Promise<void> => {
      for (let next = this.cleanUps.pop(); next; next = this.cleanUps.pop())
        await Promise.resolve().then(next).catch(reportFailure);
    })());
  }
}
