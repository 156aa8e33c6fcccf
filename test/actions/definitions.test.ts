import { formatProblem } from '../../src/model/errors';
import { CUSTOM_ACTION } from '../../src/model/kinds';
import { readObject } from '../../src/model/kinds/kind';
import { parseManifest } from '../../src/manifest/load';

const BASE = { name: 'APP', resourceTypes: ['LINUXHOST'], cages: { host: {} } };
const host = (cage, more = {}) => ({ cages: { host: cage }, ...more });
const problemsOf = (details) => readObject(CUSTOM_ACTION, { ...BASE, ...details }).problems.map(formatProblem);

function manifestOf(details) {
  const { name, ...entry } = { ...BASE, ...details };
  return JSON.stringify({ version: 1, actions: { [name]: entry } });
}

const each = (part, items, message) =>
  items.map((item) => [host({ [part]: [item] }), `cages.host.${part}[0]`, message]);

const FAULTS = [
  ...each('readablePaths', ['var/log', '~/x'], /not an absolute path/),
  ...each('readablePaths', ['/srv/', '//srv', '/srv/.', '/var/../srv'], /write "\/srv"/),
  ...each('readablePaths', ['/srv/a\nb', '/srv/\u202ea'], /control character/),
  ...each('readablePaths', ['/var/log/*.log'], /wildcard/),
  ...each('sudoPaths', ['/'], /the whole machine/),
  ...each(
    'sudoPaths',
    ['/proc/1', '/dev', '/tmp', '/opctl', '/var/log/audit', '/var/lib/opctl-sessions/x'],
    /never shared/,
  ),
  ...each(
    'writablePaths',
    ['/etc', '/etc/cron.d', '/usr/local', '/root', '/boot', '/var', '/var/spool'],
    /become root/,
  ),
  ...each('toolPaths', ['/lib/systemd/system', '/run/systemd', '/var/spool/cron/crontabs'], /become root/),
  ...each('writablePaths', ['/home', '/home/ana', '/home/ana/.bashrc', '/srv/app/.ssh'], /who logs in/),
  ...each('writablePaths', ['/var/log'], /holds \/var\/log\/audit/),
  ...each('rootScripts', ['/tmp/fix.sh', '/var/tmp/fix.sh'], /anyone can write/),
  ...each('rootScripts', ['/bin/sh'], /can run any program/),
  ...each('rootScripts', ['/u01/../x'], /plain form/),
  ...each('commands', ['/usr/bin/id', '../id', '-x', '.hidden'], /not a command's name/),
  ...each('commands', ['sudo', 'su -', 'rootexec', 'opctl-help'], /cage's own commands/),
  ...each('commands', ['bash', 'python3.11 -V', 'env <word>', 'psql', 'vim.basic', 'm4', 'ld.so'], /run any program/),
  ...each('commands', ['app [-v'], /"\[" is not closed/),
  ...each('commands', ['app <nubmer>'], /did you mean "number"/),
  ...each('commands', ['app <path>', 'systemctl link <path>', 'app --in=<path>', 'app <filter>'], /reach any file/),
  ...each('commands', ['app \u2013v'], /not printable ASCII/),
  ...each('readOnlyCommands', ['reboot', 'pg_ctlcluster', 'constructor'], /no built-in reading forms/),
  ...each('blockedCommands', ['a/b'], /not a command's name/),
  ...each('blockedCommands', ['bash'], /every session needs it/),
  ...each('runAsUsers', ['root', 'ROOT'], /cannot run as root/),
  ...each('runAsUsers', ['0', '#0'], /not the name of a user/),
  ...each('runAsUsers', ['opctl-1234'], /another operator's/),
  ...each('commands', [`app ${'x'.repeat(500)}`], /500 characters/),
  [host({ commands: Array(101).fill('app') }), 'cages.host.commands', /100 items/],
  [host({ commands: Array(100).fill(`app ${'x'.repeat(400)}`) }), 'cages', /32 KiB/],
  [host({ aliases: { sudocat: '/opt/x' } }), 'cages.host.aliases', /built-in command/],
  [host({ aliases: { fix: '/usr/bin/perl' } }), 'cages.host.aliases.fix', /run any program/],
  [
    host({ writablePaths: ['/opt/a'], rootScripts: ['/opt/a/x'] }),
    'cages.host.writablePaths[0]',
    /holds "\/opt\/a\/x"/,
  ],
  [host({ toolPaths: ['/opt/a'], aliases: { x: '/opt/a/x' } }), 'cages.host.toolPaths[0]', /runs as root/],
  [{ cages: { cps: { rootScripts: ['/u01/x'] } } }, 'cages.cps.rootScripts[0]', /INFRA_DIAG lets operators write/],
  [host({ commands: ['ip'], readOnlyCommands: ['ip'] }), 'cages.host.readOnlyCommands[0]', /not be read-only/],
  [host({ readOnlyCommands: ['docker'] }, { inherits: 'INFRA_DIAG' }), 'cages.host.readOnlyCommands[0]', /inherits/],
  [{ cages: { guest: {} } }, 'cages.guest', /layers of LINUXHOST are cps, host, cell/],
  [{ cages: {} }, 'cages', /reaches nothing/],
  [{ inherits: 'INFRA_FULL' }, 'inherits', /is not one of/],
  [{ inherits: 'AVM_SYS_DIAG' }, 'inherits', /does not apply to LINUXHOST/],
  [{ resourceTypes: [] }, 'resourceTypes', /must/],
  [{ level: 'full' }, '', /"level"/],
  [{ name: 'infra_diag' }, '', /kept for built-in actions/],
  [{ name: 'all' }, '', /meaning of its own/],
  [{ name: 'a b' }, '', /not a valid name/],
];

test.each(FAULTS)('fault %# is refused by the API and the manifest alike', (details, place, message) => {
  const problems = problemsOf(details);
  expect(problems).toEqual([expect.stringMatching(message)]);
  expect(problems[0].startsWith(place)).toBe(true);
  const check = () => parseManifest(manifestOf(details), 'm.json');
  expect(check).toThrow(message);
  expect(check).toThrow(place);
  expect(check).toThrow(/^m\.json:1:\d+: actions[^\n]*$/);
});

test.each([
  host({ readablePaths: ['/etc/app', '/var/log', '/srv/a b'], writablePaths: ['/etcetera', '/home/app/uploads'] }),
  host({ toolPaths: ['/var/log'], rootScripts: ['/opt/app/fix.sh'], aliases: { fix: '/opt/app/fix.py' } }),
  host({ commands: ['sudotail -n <number> <path>', 'tcpdump -i lo <filter>', 'shred', 'app'], runAsUsers: ['app'] }),
  host({ readOnlyCommands: ['systemctl'], commands: ['systemctl restart app'], blockedCommands: ['python3'] }),
  { inherits: 'infra_diag', cages: undefined },
])('%j is accepted', (details) => {
  expect(problemsOf(details)).toEqual([]);
  expect(Object.keys(parseManifest(manifestOf(details), 'm.json').actions)).toEqual(['APP']);
});

describe('in a manifest', () => {
  const TEXT = `version: 1
actions:
  APP_LOGS:
    resourceTypes: [LINUXHOST]
    cages:
      host:
        writablePaths: [/srv/app]
controls:
  c: { resourceType: LINUXHOST, approverGroups: [Administrators], preApproved: [app_logs] }
`;
  const second = (entry) => TEXT.replace('controls:', `  ${entry}\ncontrols:`);

  test.each([
    [TEXT.replace('[app_logs]', '[APP_LOG]'), /^m:9:81: controls.c.preApproved\[0\]: .*did you mean "APP_LOGS"\?$/],
    [TEXT.replace('[LINUXHOST]', '[EXACC]'), /^m:9:81: .*APP_LOGS does not apply to LINUXHOST/],
    [TEXT.replace('[LINUXHOST]', '[LINUX]'), /^m:4:21: [^\n]*did you mean "LINUXHOST"\?$/],
    [TEXT.replace('host:', 'host:\n        sudoPaths:'), /^m:7:\d+: .*sudoPaths: is blank/],
    [second('app_logs: { resourceTypes: [LINUXHOST], inherits: INFRA_DIAG }'), /^m:8:3: .*only in case/],
    [
      second('FIX: { resourceTypes: [LINUXHOST], cages: { host: { rootScripts: [/srv/app/fix] } } }'),
      /^m:8:\d+: .*APP_LOGS lets operators write to "\/srv\/app"/,
    ],
  ])('fault %# is reported where it is', (text, message) => {
    expect(() => parseManifest(text, 'm')).toThrow(message);
  });
});
