const { execFileSync } = require('node:child_process');
const { existsSync, mkdtempSync, rmSync, writeFileSync } = require('node:fs');
const { join } = require('node:path');

const auditctl = (...words) => execFileSync('/usr/sbin/auditctl', words, { encoding: 'utf8' });
const statusOf = (name) => new RegExp(`^${name} (\\d+)`, 'm').exec(auditctl('-s'))[1];
const runningPid = () => [Number(statusOf('pid'))].find((pid) => existsSync(`/proc/${pid}/exe`));

/** Returns once it is ready. */
function launchAuditd(folder) {
  execFileSync('/usr/sbin/auditd', ['-c', folder], { stdio: 'ignore' });
}

/** A kernel has one auditd. Where the machine runs its own, tests read that one's log and leave it alone. */
function startAuditd() {
  if (process.getuid() !== 0 || !existsSync('/usr/sbin/auditd') || runningPid()) return;
  const folder = mkdtempSync('/tmp/opctl-auditd-');
  const settings = {
    ...{ log_file: join(folder, 'audit.log'), log_format: 'ENRICHED', flush: 'INCREMENTAL_ASYNC', freq: 50 },
    ...{ max_log_file: 8, num_logs: 10, max_log_file_action: 'ROTATE', space_left: 2, admin_space_left: 1 },
    ...{ space_left_action: 'IGNORE', plugin_dir: join(folder, 'none') },
  };
  const lines = Object.entries(settings).map(([name, value]) => `${name} = ${value}\n`);
  writeFileSync(join(folder, 'auditd.conf'), lines.join(''), { mode: 0o600 });
  process.env.OPCTL_TEST_AUDIT = folder;
  process.env.OPCTL_TEST_AUDIT_BEFORE = `-e ${statusOf('enabled')} -b ${statusOf('backlog_limit')}`;
  launchAuditd(folder);
}

async function stopAuditd() {
  const folder = process.env.OPCTL_TEST_AUDIT;
  if (!folder) return;
  const pid = runningPid();
  if (pid) process.kill(pid);
  while (existsSync(`/proc/${pid}/exe`)) await require('node:timers/promises').setTimeout(20);
  auditctl(...process.env.OPCTL_TEST_AUDIT_BEFORE.split(' '));
  rmSync(folder, { recursive: true });
}

module.exports = { auditctl, launchAuditd, runningPid, startAuditd, stopAuditd };
