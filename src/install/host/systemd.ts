import { chmodSync, existsSync, readFileSync, rmSync } from 'node:fs';
import { writePrivateFile } from '../../client/files';
import { attempt, run } from './programs';
import type { Manager, Place, Service } from './service';

/** One word, in which systemd expands nothing but variables. */
function quoted(word: string): string {
  const escaped = word
    .replace(/[\\"]/g, '\\$&')
    .replaceAll('%', '%%')
    .replace(/\p{Cc}/gu, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`);
  return `"${escaped}"`;
}

// The agent makes cgroups and mounts that the whole machine must see, so nothing may confine it.
const AS_ROOT = [
  '# The watchdog has to outlive the agent, to end all access.',
  'KillMode=process',
  'Delegate=yes',
  'TasksMax=infinity',
  'OOMPolicy=continue',
];

function confinement({ dataFolder }: Place, user: string): string[] {
  const switches = ['NoNewPrivileges', 'PrivateTmp', 'PrivateDevices', 'ProtectKernelTunables', 'ProtectControlGroups'];
  return [
    `User=${user}`,
    '# The backend winds its jobs down itself, and after a crash needs their folders, which a private /tmp would lose.',
    'KillMode=mixed',
    `Environment=${quoted(`TMPDIR=${dataFolder}`)}`,
    'UMask=0077',
    'ProtectSystem=strict',
    `ReadWritePaths=${dataFolder}`,
    'CapabilityBoundingSet=',
    ...switches.map((name) => `${name}=yes`),
  ];
}

export function unitText(place: Place, { description, command, environment = {}, account }: Service): string {
  const words = command.map((word, index) => quoted(index === 0 ? word : word.replaceAll('$', '$$$$')));
  return [
    '# Written by opctl, which replaces it. Put changes in a drop-in.',
    '[Unit]',
    `Description=${description}`,
    'Wants=network-online.target',
    'After=network-online.target',
    'StartLimitIntervalSec=0',
    '',
    '[Service]',
    `ExecStart=${words.join(' ')}`,
    ...Object.entries(environment).map(([name, value]) => `Environment=${quoted(`${name}=${value}`)}`),
    'Restart=always',
    'RestartSec=2',
    ...(account ? confinement(place, account.name) : AS_ROOT),
    '',
    '[Install]',
    'WantedBy=multi-user.target',
    '',
  ].join('\n');
}

export function hasSystemd(): boolean {
  return existsSync('/run/systemd/system');
}

export class Systemd implements Manager {
  readonly kind = 'systemd';
  private readonly unit: string;
  private readonly file: string;
  private startedAt = 0;

  constructor(private readonly place: Place) {
    this.unit = `${place.name}.service`;
    this.file = `/etc/systemd/system/${this.unit}`;
  }

  runs(service: Service): boolean {
    const isWritten = existsSync(this.file) && readFileSync(this.file, 'utf8') === unitText(this.place, service);
    return isWritten && attempt('systemctl', 'is-active', this.unit).isDone;
  }

  start(service: Service): void {
    writePrivateFile(this.file, unitText(this.place, service));
    chmodSync(this.file, 0o644);
    this.startedAt = Math.floor(Date.now() / 1000);
    run('systemctl', 'daemon-reload');
    run('systemctl', 'enable', this.unit);
    run('systemctl', 'start', this.unit);
  }

  async stop(): Promise<void> {
    if (!existsSync(this.file)) return;
    // An interrupted installation may have left a unit that systemd has not read.
    run('systemctl', 'daemon-reload');
    run('systemctl', 'stop', this.unit);
  }

  forget(): void {
    if (!existsSync(this.file)) return;
    run('systemctl', 'disable', this.unit);
    rmSync(this.file);
    run('systemctl', 'daemon-reload');
  }

  lastOutput(): string {
    const since = `--since=@${this.startedAt}`;
    return attempt('journalctl', `--unit=${this.unit}`, since, '--lines=10', '--output=cat', '--quiet').output;
  }
}
