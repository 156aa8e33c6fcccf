import type { Action } from './action';

const EXADATA = ['EXADATAINFRASTRUCTURE', 'EXACC', 'CLOUDEXADATAINFRASTRUCTURE'] as const;
const EXADATA_AND_LINUX = [...EXADATA, 'LINUXHOST'] as const;

const words = (text: string): string[] => text.split(' ');

const FILE_READERS = words('sudols sudocp sudocat sudotail sudohead');
const SUPPORT_TOOLS = words('sundiag.sh sosreport imageinfo imagehistory');
const CPS_COMMANDS = [
  ...FILE_READERS,
  ...SUPPORT_TOOLS,
  ...words('sudovi sudorm systemctl reboot ifconfig lsof docker ipmitool dbmcli traceroute tcptraceroute'),
  ...words('journalctl exacloud du arping curl tcpdump crontab ethtool'),
];
const MONITORS = words('top netstat');
const CPS_LOGS = ['/var/log', '/opt/oracle.cellos', '/usr/local/nessus/results', '/opt/nessus/var/nessus/logs'];
const NETWORK_TOOLS = words('restart ip ifconfig lspci');

/** Tables 1-1 to 1-5 of Oracle's guide. */
export const INFRASTRUCTURE_ACTIONS = [
  {
    name: 'INFRA_CPS_ONLY',
    title: 'Control plane server only',
    description: 'Diagnose and repair the control plane server. Hosts and storage cells stay out of reach.',
    resourceTypes: EXADATA,
    level: 'diagnostics',
    cages: {
      cps: {
        readablePaths: CPS_LOGS,
        writablePaths: ['/u01', '/opt/oci/exacc'],
        commands: CPS_COMMANDS,
        rootScripts: [
          '/root/alarm_detail.sh',
          '/root/alerthistory.sh',
          '/root/blackout.sh',
          '/root/quarantine_ack.sh',
          '/root/stateless_ack.sh',
          '/root/stateless_alert.sh',
          '/etc/keepalived/manual-switchover.sh',
        ],
      },
    },
  },
  {
    name: 'INFRA_DIAG',
    title: 'System diagnostics',
    description: 'Read logs and run diagnostic tools on every layer, and restart services on the control plane server.',
    resourceTypes: EXADATA_AND_LINUX,
    level: 'diagnostics',
    cages: {
      cps: {
        readablePaths: [...CPS_LOGS, '/opt/oci/exacc/exacloud/log'],
        writablePaths: ['/u01'],
        commands: [...CPS_COMMANDS, ...MONITORS],
        runAsUsers: words('ecra exawatcher dbmsvc'),
      },
      host: {
        readablePaths: ['/var/log'],
        toolPaths: ['/var', '/opt/oracle'],
        commands: [...FILE_READERS, ...SUPPORT_TOOLS, ...MONITORS, 'docker', 'podman'],
        readOnlyCommands: words('dbmcli virsh xm'),
        runAsUsers: ['dbmmonitor'],
      },
      cell: {
        readablePaths: ['/var/log'],
        toolPaths: ['/var', '/opt/oracle'],
        commands: [...FILE_READERS, ...SUPPORT_TOOLS, ...MONITORS, 'lspci'],
        readOnlyCommands: ['cellcli'],
        runAsUsers: ['cellmonitor'],
      },
    },
  },
  {
    name: 'INFRA_UPDATE_RESTART',
    title: 'System maintenance with restart',
    description: 'Change configuration and restart any layer. It can take the system offline but reads no guest data.',
    resourceTypes: EXADATA_AND_LINUX,
    level: 'maintenance',
    inherits: 'INFRA_DIAG',
    cages: {
      cps: { commands: NETWORK_TOOLS },
      host: {
        toolPaths: ['/home/dbmadmin'],
        commands: [...NETWORK_TOOLS, ...words('reboot dbmcli ethtool')],
        runAsUsers: words('exawatcher dbmsvc dbmadmin'),
      },
      cell: {
        toolPaths: ['/home/celladmin'],
        commands: [...NETWORK_TOOLS, ...words('reboot cellcli ethtool ipmitool ipmitool_interactive')],
        runAsUsers: ['celladmin'],
      },
    },
  },
  {
    name: 'INFRA_HYPERVISOR',
    title: 'System maintenance with VM control',
    description: 'Manage guest VMs from the host, which can expose their data.',
    resourceTypes: EXADATA_AND_LINUX,
    level: 'hypervisor',
    inherits: 'INFRA_UPDATE_RESTART',
    cages: {
      host: {
        commands: [
          ...words('virsh virsh_interactive xm xm_interactive xentop vm_maker docker_interactive podman_interactive'),
          ...words('ipmitool ipmitool_interactive ops_console.sh'),
        ],
      },
    },
  },
  {
    name: 'INFRA_FULL',
    title: 'Full system access',
    description: 'Root on every layer below the guest VMs, the audit system included.',
    resourceTypes: EXADATA_AND_LINUX,
    level: 'full',
    cages: { cps: {}, host: {}, cell: {} },
  },
] as const satisfies readonly Action[];
