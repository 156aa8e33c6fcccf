import fc from 'fast-check';
import { BUILT_IN_ACTIONS, cageOf, findAction } from '../../src/model/actions';
import { mergeCages } from '../../src/model/actions/cage';
import { argumentsFor, COMMAND_RULES, commandsOf } from '../../src/model/actions/commands';
import { compileForm } from '../../src/model/actions/forms';

function allows(action, layer, line) {
  const [name, ...words] = Array.isArray(line) ? line : line.split(' ');
  const command = commandsOf(mergeCages([cageOf(findAction(action), layer)])).get(name);
  return Boolean(command && argumentsFor(command, words));
}

test.each([
  ['', [], true],
  ['', ['x'], false],
  ['a|b <number>...', ['b', '1', '2'], true],
  ['a|b <number>...', ['b'], false],
  ['[-n <number> | -q]... <word>', ['-q', '-n', '3', 'x'], true],
  ['[-n <number> | -q]... <word>', ['-n', 'x'], false],
  ['[-q] x', ['-q', '-q', 'x'], false],
  ['--db=<word>', ['--db=sales'], true],
  ['--db=<word>', ['--db=/etc/shadow'], false],
  ['<-la>', ['-al'], true],
  ['<-la>', ['-alR'], false],
  ['<word>', ['x\n'], false],
])('the form %j with %j gives %s', (form, words, fits) => expect(compileForm(form)(words)).toBe(fits));

test.each([
  ['[a', /not closed/],
  ['a ]', /outside brackets/],
  ['[a [b]]', /nested/],
  ['...', /must follow/],
  ['<wrod>', /did you mean "word"/],
  ['<constructor>', /placeholder/],
])('the form %j is refused', (form, message) => expect(() => compileForm(form)).toThrow(message));

test('every command of every built-in cage has a rule, and only file commands take a path', () => {
  for (const { cages } of BUILT_IN_ACTIONS) {
    for (const { commands = [], readOnlyCommands = [] } of Object.values(cages))
      expect(Object.keys(COMMAND_RULES)).toEqual(expect.arrayContaining([...commands, ...readOnlyCommands]));
  }
  for (const { reading = [], changing = [], isFileCommand = false } of Object.values(COMMAND_RULES)) {
    for (const form of [...reading, ...changing]) {
      compileForm(form);
      expect(form.includes('<path>')).toBe(isFileCommand);
    }
  }
});

test.each([
  [
    'INFRA_DIAG',
    'cps',
    ['systemctl restart nginx.service', 'systemctl status auditd', 'docker logs --tail 5 web', 'crontab -l'],
  ],
  [
    'INFRA_DIAG',
    'cps',
    ['tcpdump -nn -i eth0 -c 5 port 53', 'curl -sS https://example.com/', 'journalctl -u cron -n 5', 'reboot'],
  ],
  [
    'INFRA_DIAG',
    'cell',
    ['cellcli -e list cell detail', ['cellcli', '-e', "LIST GRIDDISK WHERE name='a'"], 'sudotail -n +2 -f x'],
  ],
  [
    'INFRA_DIAG',
    'cps',
    ['systemctl restart systemd-networkd', 'systemctl status -l cron', 'dbmcli -e drop alerthistory all'],
  ],
  ['INFRA_DIAG', 'host', ['virsh list --all', 'dbmcli -e describe dbserver']],
  ['INFRA_UPDATE_RESTART', 'cell', ['cellcli -e alter cell restart services all', 'ip link set eth1 up', 'ip -br a']],
  ['INFRA_HYPERVISOR', 'host', ['virsh shutdown vm1', 'virsh_interactive console vm1', 'xentop -i 1']],
  ['AVM_SYS_MAINT', 'guest', ['crsctl stat res -t', 'crsctl check cluster -all', 'srvctl status database -d sales']],
  [
    'AVM_SYS_MAINT',
    'guest',
    ['job_manager --get_status archive_log', 'service_driver --dbname=sales', 'execsql sales'],
  ],
])('%s on %s allows what operators need', (action, layer, lines) =>
  expect(lines.filter((line) => !allows(action, layer, line))).toEqual([]),
);

test.each([
  ['INFRA_DIAG', 'cps', ['docker run -v /:/host x', 'docker exec web sh', 'docker -H x ps', 'docker cp web:/a /etc']],
  [
    'INFRA_DIAG',
    'cps',
    ['systemctl edit cron', 'systemctl link /u01/x.service', 'systemctl start /u01/x.service', 'systemctl stop *'],
  ],
  [
    'INFRA_DIAG',
    'cps',
    [
      'systemctl stop auditd',
      'systemctl stop cron opctl-agent',
      'systemctl start debug-shell',
      'systemctl start rescue.target',
    ],
  ],
  [
    'INFRA_DIAG',
    'cps',
    ['tcpdump -z sh -w x', 'tcpdump -r /etc/shadow', 'tcpdump -A', 'crontab -e', 'crontab /u01/x', 'crontab -'],
  ],
  [
    'INFRA_DIAG',
    'cps',
    ['curl file:///etc/shadow', 'curl -o /etc/x http://a/', 'curl -K x http://a/', 'curl -T x http://a/'],
  ],
  [
    'INFRA_DIAG',
    'cps',
    ['journalctl --file x', 'journalctl _TRANSPORT=audit', 'journalctl --vacuum-time=1s', 'ipmitool shell'],
  ],
  [
    'INFRA_DIAG',
    'cps',
    ['sudocp -a a b', 'sudocp --preserve=mode a b', 'sudocp -s a b', 'du --files0-from=x', 'reboot -f'],
  ],
  [
    'INFRA_DIAG',
    'cell',
    ['cellcli', 'cellcli -e drop celldisk all', ['cellcli', '-e', 'list cell; drop cell'], 'cellcli -e list cell \n'],
  ],
  [
    'INFRA_DIAG',
    'host',
    ['virsh destroy vm1', 'virsh', ['virsh', 'list; destroy vm1'], 'dbmcli -e alter dbserver', 'systemctl status'],
  ],
  [
    'INFRA_DIAG',
    'cps',
    ['systemctl start systemd-poweroff', 'systemctl stop dbus', 'dbmcli -e create user x password=y'],
  ],
  ['INFRA_UPDATE_RESTART', 'cell', ['cellcli -e alter cell syslogconf=()', 'cellcli -e alter softwareupdate store=x']],
  [
    'INFRA_UPDATE_RESTART',
    'cell',
    ['cellcli -e alter cell led on, syslogconf=()', 'cellcli -e grant role a to user b'],
  ],
  ['INFRA_CPS_ONLY', 'cps', ['ip a', 'cellcli -e list cell']],
  [
    'INFRA_UPDATE_RESTART',
    'cell',
    ['cellcli -e spool /etc/x', 'cellcli -e start x', 'ip netns exec a sh', 'ip -batch x'],
  ],
  [
    'INFRA_HYPERVISOR',
    'host',
    ['virsh edit vm1', 'virsh_interactive', 'virsh attach-disk vm1 /dev/sda vdb', 'docker_interactive run -it x'],
  ],
  ['AVM_SYS_DIAG', 'guest', ['crsctl stat res', 'sudocp a b']],
  ['AVM_SYS_MAINT', 'guest', ['backup_api --out=/etc/x', 'backup_api ../x', 'crsctl add resource x', 'execsql a b']],
])('%s on %s refuses what would be more', (action, layer, lines) =>
  expect(lines.filter((line) => allows(action, layer, line))).toEqual([]),
);

test('any text is a form or a clear error', () => {
  const piece = fc.constantFrom('[', ']', '|', '...', '<word>', '<', '>', 'a', ' ', '<-x>', '-');
  fc.assert(
    fc.property(fc.string({ unit: piece }), fc.array(fc.string()), (form, words) => {
      try {
        return typeof compileForm(form)(words) === 'boolean';
      } catch (error) {
        return error.constructor.name === 'UserError';
      }
    }),
  );
});
