import { existsSync, readFileSync } from 'node:fs';
import { messageOf, UserError } from '../../model/errors';
import type { UidRange } from '../../model/nodes/uids';
import { isAlive } from './processes';
import { runSystemProgram } from './programs';

/** What distributions ask for. The kernel's own 64 makes it drop records when auditd is slow for a moment. */
const LEAST_BACKLOG = 8192;
const LOCKED = 2;

export interface AuditStatus {
  readonly enabled: number;
  /** Of auditd, or 0 if none runs. */
  readonly pid: number;
  /** How many records the kernel has dropped. */
  readonly lost: number;
  readonly backlogLimit: number;
}

export function auditSetting(name: string): string | undefined {
  const config = '/etc/audit/auditd.conf';
  const text = existsSync(config) ? readFileSync(config, 'utf8') : '';
  return new RegExp(`^\\s*${name}\\s*=\\s*(\\S+)`, 'mi').exec(text)?.[1];
}

export function auditLogFile(): string {
  return auditSetting('log_file') ?? '/var/log/audit/audit.log';
}

export function auditctl(...words: string[]): Promise<string> {
  return runSystemProgram('auditctl', words);
}

export async function readAuditStatus(): Promise<AuditStatus> {
  const text = await auditctl('-s');
  const [enabled = 0, pid = 0, lost = 0, backlogLimit = 0] = ['enabled', 'pid', 'lost', 'backlog_limit'].map((name) =>
    Number(new RegExp(`^${name} (\\d+)`, 'm').exec(text)?.[1] ?? 0),
  );
  // The kernel learns of a daemon's death only when it next has a record for it.
  return { enabled, pid: isAlive(pid) ? pid : 0, lost, backlogLimit };
}

export function statusProblem({ enabled, pid }: AuditStatus): string | undefined {
  if (pid === 0) return 'auditd is not running';
  return enabled === 0 ? 'auditing is switched off ("auditctl -e 1" switches it on)' : undefined;
}

/** A kernel has one audit daemon, which all its agents share. One that is started here is left running. */
export async function startAuditd(): Promise<void> {
  if ((await readAuditStatus()).pid !== 0) return;
  const start = existsSync('/run/systemd/system')
    ? runSystemProgram('systemctl', ['start', 'auditd'])
    : runSystemProgram('auditd', []);
  await start.catch(async (error: unknown) => {
    if ((await readAuditStatus()).pid === 0) throw new UserError(`auditd does not start: ${messageOf(error)}`);
  });
}

export async function removeAuditRules(key: string): Promise<void> {
  // There is nothing to be done about rules that are locked, and they harm nobody.
  await auditctl('-D', '-k', key).catch(() => undefined);
}

/** The rules that make the kernel record each `execve` of a range of login uids, and of nobody else. */
export class AuditRules {
  constructor(
    private readonly key: string,
    private readonly uids: UidRange,
  ) {}

  async areInPlace({ enabled }: AuditStatus): Promise<boolean> {
    const listed = (await auditctl('-l')).split('\n');
    const key = enabled === LOCKED ? '' : this.key;
    return this.rules.every((rule) => listed.some((line) => line.startsWith(`-a ${rule} -F key=${key}`)));
  }

  async install(status: AuditStatus): Promise<void> {
    if (await this.areInPlace(status)) return;
    if (status.enabled === LOCKED) {
      const lines = this.rules.map((rule) => `"-A ${rule} -F key=opctl"`).join(' and ');
      throw new UserError(`the audit rules are locked; put ${lines} into /etc/audit/rules.d, and restart the machine`);
    }
    if (status.backlogLimit > 0 && status.backlogLimit < LEAST_BACKLOG) await auditctl('-b', String(LEAST_BACKLOG));
    await removeAuditRules(this.key);
    // In front, so that no `never` rule of the machine's hides an operator.
    for (const rule of this.rules) await auditctl('-A', ...rule.split(' '), '-k', this.key);
  }

  private get rules(): string[] {
    const { first, last } = this.uids;
    return ['b64', 'b32'].map(
      (arch) => `always,exit -F arch=${arch} -S execve,execveat -F auid>=${first} -F auid<=${last}`,
    );
  }
}
