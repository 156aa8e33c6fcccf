import fc from 'fast-check';
import { auditMessages, frame, hypervisorMessage } from '../../src/agent/forwarding/syslog-format';
import { showBytes, toBuffer, toBytes } from '../../src/model/audit/bytes';
import { messageLines } from '../../src/model/audit/message';
import { LARGEST_UPLOAD_BYTES } from '../../src/model/audit/records';
import { command } from '../support/audit';

const link = { chain: 'c'.repeat(32), position: 7, previous: '', time: '2031-05-09T03:20:29.418Z' };
const account = 'opctl-1a2b3c4d5e6f';
const messagesOf = (happening) =>
  auditMessages({ account, accessRequestId: 'r'.repeat(100), record: { ...link, ...happening } });

const piece = fc.oneof(
  fc.uint8Array({ maxLength: 12 }).map((bytes) => Buffer.from(bytes)),
  fc
    .constantFrom('\n', '\\', '\\x41', '"', '"...', 'é', '😀', '\u202e', '\u2028', ' msg=audit(', 'record=', 'x')
    .map((text) => Buffer.from(text)),
);
const buffer = fc
  .tuple(fc.array(piece, { maxLength: 5 }), fc.constantFrom(1, 1, 300, 3000))
  .map(([pieces, times]) => Buffer.concat(Array(times).fill(Buffer.concat(pieces))));

test('a command reads as ausearch prints it', () => {
  const record = { ...link, ...command(['ps', '-ef', 'a b', ''], { serial: 42, pid: 9 }) };
  const stamp = 'msg=audit(05/09/2031 03:20:29.418:42)';
  expect(messageLines(record, { account }, 8000)).toEqual([
    `type=PROCTITLE ${stamp} : proctitle=ps -ef "a b" ""`,
    `type=PATH ${stamp} : item=0 name=/usr/bin/ps`,
    `type=CWD ${stamp} : cwd=/home/operator`,
    `type=EXECVE ${stamp} : argc=4 a0=ps a1=-ef a2="a b" a3=""`,
    `type=SYSCALL ${stamp} : syscall=execve success=yes exit=0 ppid=100 pid=9 auid=${account} uid=opctl-test euid=opctl-test tty=pts0 ses=1 exe=/usr/bin/ps key=opctl`,
  ]);
});

test('no argument passes for a field', () => {
  const [message] = messagesOf(command(['dd', 'if=/dev/sda', 'auid=other', 'a success=no', '--record=0:1']));
  expect(message).toContain(
    String.raw`proctitle=dd "if=/dev/sda" "auid\x3dother" "a success\x3dno" "--record\x3d0:1" `,
  );
});

test('long arguments get the room that the other fields leave', () => {
  const [whole] = messagesOf(command(['bash', '-c', `${' '.repeat(5000)}payload`]));
  expect(whole).toMatch(/ a2=" {5000}payload" .* key=opctl request=/);
  expect(messagesOf(command(['bash', '-c', ' '.repeat(6000)]))[0]).toContain(' truncated=yes ');
});

test('all of a long input reaches syslog, in numbered parts', () => {
  const messages = messagesOf({ kind: 'input', stream: 1, data: toBytes(Buffer.alloc(12 * 1024, 0xff)) });
  expect(messages.join('').match(/\\xff/g)).toHaveLength(12 * 1024);
  expect(messages.slice(0, 3).map((message) => message.split(':').at(-1))).toEqual(['7', '7.2', '7.3']);
});

test('bytes come back exactly from their JSON, and from how they are shown', () => {
  const NAMED = { n: '\n', r: '\r', t: '\t', '\\': '\\' };
  const check = (bytes) => {
    const stored = JSON.parse(JSON.stringify(toBytes(bytes)));
    const shown = Buffer.from(showBytes(stored)).toString('latin1');
    const read = shown.replace(/\\(?:x(..)|(.))/g, (_, hex, name) =>
      hex ? String.fromCharCode(parseInt(hex, 16)) : NAMED[name],
    );
    expect([toBuffer(stored).equals(bytes), Buffer.from(read, 'latin1').equals(bytes)]).toEqual([true, true]);
    // The kernel counts nine bytes more for each argument, and allows 6 MiB.
    expect(((Buffer.byteLength(JSON.stringify(stored)) + 1) / (bytes.length + 9)) * 6 * 2 ** 20).toBeLessThan(
      LARGEST_UPLOAD_BYTES,
    );
  };
  fc.assert(fc.property(buffer, check), { seed: 5, numRuns: 80 });
});

test('whatever an operator chooses, a syslog message is one line that rsyslog takes whole, and ends as it should', () => {
  const bytes = buffer.map(toBytes);
  const words = fc.oneof(fc.array(bytes, { maxLength: 4 }), fc.constant(Array(5000).fill('')));
  const happening = fc.oneof(
    fc.record({ arguments: words, folder: bytes, file: bytes, program: bytes }).map((more) => command(['x'], more)),
    fc.record({ kind: fc.constant('privileged'), arguments: words, folder: bytes, refusal: buffer.map(String) }),
    fc.record({ kind: fc.constant('input'), stream: fc.constant(1), data: bytes }),
  );
  const check = (each, line) => {
    const [message] = messagesOf(each);
    expect(message.match(/msg=audit\(/g)).toHaveLength(each.kind === 'command' ? 5 : 1);
    expect(message.match(/\brecord=/g)).toHaveLength(1);
    expect(message).toMatch(
      each.kind === 'command' ? / key=opctl( truncated=yes)? request=r+ record=c+:7$/ : / record=c+:7$/,
    );
    for (const text of [message, hypervisorMessage('/var/log/x.log', line.toString('latin1'))]) {
      expect([/[\p{Cc}\p{Cf}\p{Zl}]/u.test(text), text.isWellFormed(), Buffer.byteLength(text) <= 8000]).toEqual([
        false,
        true,
        true,
      ]);
      expect(frame([text], 'OCTET_COUNTING')).toBe(`${Buffer.from(text).length} ${text}`);
    }
  };
  fc.assert(fc.property(happening, buffer, check), { seed: 5, numRuns: 80 });
});
