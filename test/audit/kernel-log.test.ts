import { appendFileSync, existsSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import fc from 'fast-check';
import { Assembler } from '../../src/agent/capture/assembler';
import { Tail } from '../../src/agent/host/tail';
import { toBuffer } from '../../src/model/audit/bytes';
import { shapeProblem } from '../../src/model/audit/shape';
import { scratch, write } from '../support/files';

const OPERATOR = 70_000;
const newAssembler = (unfinished) => new Assembler((uid) => uid === OPERATOR, String, unfinished);

function encode(bytes) {
  const isPlain = bytes.every((byte) => byte > 0x20 && byte < 0x7f && byte !== 0x22);
  return isPlain ? `"${bytes}"` : bytes.toString('hex').toUpperCase();
}

/** As the kernel writes it, but splitting arguments of over eight bytes. */
function eventLines(serial, words, auid = OPERATOR) {
  const execve = [`argc=${words.length}`];
  for (const [index, word] of words.entries()) {
    if (word.length <= 8) execve[execve.length - 1] += ` a${index}=${encode(word)}`;
    else {
      execve[execve.length - 1] += ` a${index}_len=${word.length * 2}`;
      for (const [part, hex] of word
        .toString('hex')
        .match(/.{1,16}/g)
        .entries())
        execve.push(` a${index}[${part}]=${hex}`);
    }
  }
  return [
    [
      'SYSCALL',
      `arch=c000003e syscall=59 success=yes exit=0 a0=1 ppid=1 pid=${serial} auid=${auid} uid=0 euid=0 tty=pts0 ses=3 exe="/bin/x"\x1dAUID="x"`,
    ],
    ...execve.map((body) => ['EXECVE', body]),
    ['CWD', 'cwd=2F612062'],
    ['PATH', 'item=0 name="./x"'],
    ['PROCTITLE', 'proctitle="x"'],
  ].map(([type, body]) => `node=db1 type=${type} msg=audit(1900000000.123:${serial}): ${body}`);
}

const word = fc.oneof(
  fc.uint8Array({ minLength: 0, maxLength: 30 }).map((bytes) => Buffer.from(bytes)),
  fc.constantFrom('', '1234', '6869', 'a1=b', 'auid=0', '(null)').map((text) => Buffer.from(text)),
);

test('interleaved events give back the exact arguments, also when the agent restarts between any two lines', () => {
  const commands = fc.array(fc.array(word, { minLength: 1, maxLength: 5 }), { minLength: 1, maxLength: 4 });
  const check = (all, turns) => {
    const queues = [...all.map((words, index) => eventLines(index + 1, words)), eventLines(99, all[0], 1000)];
    const seen = [];
    let assembler = newAssembler();
    for (let step = 0; queues.some((lines) => lines.length > 0); step++) {
      const waiting = queues.filter((lines) => lines.length > 0);
      seen.push(...assembler.take(waiting[(turns[step] ?? 0) % waiting.length].shift()));
      assembler = newAssembler(JSON.parse(JSON.stringify(assembler.unfinished)));
    }
    const found = seen.map(({ happening }) => happening).sort((first, second) => first.pid - second.pid);
    expect(found.map((command) => command.arguments.map(toBuffer))).toEqual(all);
    expect(found[0]).toMatchObject({ folder: '/a b', file: './x', program: '/bin/x', terminal: 'pts0', session: 3 });
  };
  fc.assert(fc.property(commands, fc.array(fc.nat(), { maxLength: 60 }), check), { seed: 5, numRuns: 200 });
});

test('a command of which a line is missing is kept, with a gap', () => {
  const lines = eventLines(1, [Buffer.from('x'), Buffer.from('y'.repeat(30))]);
  const kindsOf = (kept) => {
    const assembler = newAssembler();
    return [...kept.flatMap((line) => assembler.take(line)), ...assembler.giveUp(OPERATOR)].map(
      ({ happening }) => happening.kind,
    );
  };
  for (const missing of [1, 2, 3, 5]) expect(kindsOf(lines.toSpliced(missing, 1))).toEqual(['command', 'gap']);
  expect([kindsOf(lines.slice(0, 3)), kindsOf(lines)]).toEqual([['command', 'gap'], ['command']]);
});

test('a damaged log never throws, and gives only records that the backend takes', () => {
  const visit = `type=USER_START msg=audit(1900000000.123:7): pid=1 auid=${OPERATOR} ses=3 msg='op=x terminal=ssh res=success'`;
  const text = [...eventLines(1, [Buffer.from('x'), Buffer.from('y'.repeat(30))]), visit]
    .join('\n')
    .replace('success=yes exit=0', 'success=no exit=-2');
  const noise = fc.oneof(fc.string(), fc.constantFrom('-', '9'.repeat(30), '.5', '\n', ' ', '"', '=', 'e9'));
  const edits = fc.array(fc.tuple(fc.nat(text.length), fc.nat(5), noise), { maxLength: 6 });
  const link = { chain: '0'.repeat(32), position: 2, previous: '' };
  const check = (all) => {
    const damaged = all.reduce(
      (rest, [at, length, added]) => rest.slice(0, at) + added + rest.slice(at + length),
      text,
    );
    const assembler = newAssembler();
    for (const { time, happening } of [
      ...damaged.split('\n').flatMap((line) => assembler.take(line)),
      ...assembler.giveUp(OPERATOR),
    ])
      expect(shapeProblem({ ...link, time, ...happening })).toBeUndefined();
  };
  fc.assert(fc.property(edits, check), { seed: 5, numRuns: 5000 });
});

describe('a log that is followed', () => {
  function followed() {
    const log = { path: write(scratch(), 'audit.log', 'old\n'), losses: 0 };
    const follow = (place) => new Tail(log.path, place, () => log.losses++);
    let tail = follow(Tail.endOf(log.path));
    return Object.assign(log, {
      add: (text) => appendFileSync(log.path, text),
      rotate(text) {
        rmSync(`${log.path}.3`, { force: true });
        for (const [from, to] of [
          ['.2', '.3'],
          ['.1', '.2'],
          ['', '.1'],
        ])
          if (existsSync(log.path + from)) renameSync(log.path + from, log.path + to);
        writeFileSync(log.path, text);
      },
      hold: () => tail.holdNewFiles(),
      restart: () => (tail.close(), (tail = follow(tail.place))),
      read(lines = []) {
        for (let more; (more = tail.read()).length > 0;) lines.push(...more);
        return [lines, log.losses];
      },
    });
  }

  test.each([false, true])('gives each whole line once through several rotations (restarted: %s)', (restarts) => {
    const log = followed();
    log.add('a\nb');
    expect(log.read()).toEqual([['a'], 0]);
    log.add('c\n');
    for (const text of ['d\n', 'e\n', 'f\n']) log.rotate(text);
    if (restarts) log.restart();
    expect(log.read()).toEqual([['bc', 'd', 'e', 'f'], 0]);
  });

  test('loses nothing to a flood while it is too busy to read', () => {
    const log = followed();
    for (const text of 'abcdefg') {
      log.hold();
      log.rotate(`${text}\n`);
    }
    expect(log.read()).toEqual([[...'abcdefg'], 0]);
  });

  test('says when lines were rotated away or cut off', () => {
    const log = followed();
    log.read();
    for (const text of ['a\n', 'b\n', 'c\n', 'd\n', 'eee\n']) log.rotate(text);
    expect(log.read()).toEqual([['b', 'c', 'd', 'eee'], 1]);
    writeFileSync(log.path, 'f\n');
    expect(log.read()).toEqual([['f'], 2]);
  });
});
