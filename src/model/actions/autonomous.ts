import type { Action } from './action';

const VM_CLUSTERS = ['AUTONOMOUSVMCLUSTER', 'CLOUDAUTONOMOUSVMCLUSTER'] as const;

const READABLE = [
  ...['/proc', '/sys', '/tmp', '/var', '/u01', '/u02', '/acfs01', '/etc/oratab', '/etc/hosts'],
  ...['lib64', 'bin', 'etc', 'include', 'lib', 'libexec', 'local', 'share', 'java'].map((name) => `/usr/${name}`),
  ...['/opt/nessus', '/opt/oracle/dcs/log', '/opt/oracle/dcs/idempotencytoken_jobid_db'],
  '/opt/oracle.ExaWatcher/archive',
];
// Root could read the databases' own files in the rest of the readable paths.
const RESTRICTED_LOGS = [
  ...['/var/log', '/etc/oratab', '/u02/oracle.ahf', '/u02/app/oracle/diag/rdbms', '/opt/oracle.ExaWatcher/archive'],
  ...['/opt/oracle/dcs/log', '/opt/oracle/dcs/idempotencytoken_jobid_db'],
];
const FILE_READERS = ['sudols', 'sudocat', 'sudotail'];
const BLOCKED = ['dd', 'kdumpctl', 'ipcrm', 'ipcmk'];

/** Tables 1-6 to 1-8 of Oracle's guide. */
export const AUTONOMOUS_ACTIONS = [
  {
    name: 'AVM_SYS_DIAG',
    title: 'VM cluster diagnostics',
    description: 'Read logs and configuration in the guest VMs, and query the approved container databases.',
    resourceTypes: VM_CLUSTERS,
    level: 'diagnostics',
    cages: {
      guest: {
        readablePaths: READABLE,
        sudoPaths: RESTRICTED_LOGS,
        writablePaths: ['/tmp'],
        commands: [...FILE_READERS, 'execsql'],
        blockedCommands: BLOCKED,
      },
    },
  },
  {
    name: 'AVM_SYS_MAINT',
    title: 'VM cluster maintenance',
    description: 'Check, start and stop services in the guest VMs.',
    resourceTypes: VM_CLUSTERS,
    level: 'maintenance',
    cages: {
      guest: {
        readablePaths: [...READABLE, '/etc/crontab'],
        sudoPaths: RESTRICTED_LOGS,
        toolPaths: ['/var', '/u01', '/u02', '/acfs01'],
        commands: [...FILE_READERS, 'execsql', 'crsctl', 'srvctl', 'tfactl'],
        blockedCommands: [...BLOCKED, 'dgmgrl', 'asmcmd', 'sysresv'],
        aliases: {
          job_manager: '/var/opt/oracle/adbd/apps/job_manager/job_manager.py',
          backup_api: '/var/opt/oracle/bkup_api/bkup_api',
          service_driver: '/var/opt/oracle/pylib/DBAAS/service_driver.py',
        },
      },
    },
  },
  {
    name: 'AVM_FULL',
    title: 'VM cluster full access',
    description: 'Root in the guest VMs, with their data and their audit system.',
    resourceTypes: VM_CLUSTERS,
    level: 'full',
    cages: { guest: {} },
  },
] as const satisfies readonly Action[];
