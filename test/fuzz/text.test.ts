import { createPublicKey, sign } from 'node:crypto';
import fc from 'fast-check';
import { Assembler } from '../../src/agent/capture/assembler';
import { verifySignature } from '../../src/backend/auth/signature';
import { ApiError } from '../../src/backend/http/errors';
import { messageLines } from '../../src/model/audit/message';
import { shapeProblem } from '../../src/model/audit/shape';
import { CompartmentTree } from '../../src/model/compartment-tree';
import { generateApiKey } from '../../src/model/keys';
import { signingString } from '../../src/model/signing';
import { Authorizer } from '../../src/policy/authorizer';
import { statementFingerprint } from '../../src/policy/fingerprint';
import { orFault, parseStatement } from '../../src/policy/parse';
import { StatementError } from '../../src/policy/syntax';
import { assertWithoutHanging, damagedText, expectClear, runs, tally } from './damage';

test('a policy statement is refused with its place, or can be compiled and decided on', () => {
  const where = (condition) => `allow any-user to read users in tenancy where ${condition}`;
  const statements = [
    "allow group Default/ops, 'night shift' to manage operator-control-family in compartment prod:db; // why",
    'deny group id ocid1.group.oc1..ops to {USER_READ, GROUP_INSPECT} in compartment id ocid1.compartment.oc1..prod',
    'endorse group ops to associate peers in compartment prod with peers in tenancy other',
    'define group partners as ocid1.group.oc1..p',
    where("any {request.user.name = /a*a*b/, all {request.operation != 'x', request.region in ('x', /y*/)}}"),
    where("sets-equal(request.groups.id, ('a', 'b'))"),
    where("target.resource.tag.ops.team not in ('db', request.principal.group.tag.ops.team)"),
    where("all {request.utc-timestamp after '2031-05-09Z', request.utc-timestamp.day-of-week = 'Monday'}"),
    where("request.utc-timestamp.time-of-day between '22:00:00Z' and '06:00:00Z'"),
  ];
  const tree = new CompartmentTree({ id: 'root', name: 'tenancy' }, [{ id: 'prod', parentId: 'root', name: 'prod' }]);
  const question = {
    principal: { type: 'user', id: 'u', name: 'a'.repeat(100), groups: [{ id: 'ocid1.group.oc1..ops', name: 'ops' }] },
    ...{ permission: 'USER_READ', operation: 'GetUser', time: new Date(0) },
    target: { compartmentId: 'prod', definedTags: { Ops: { Team: 'db' } } },
  };
  const outcomes = tally();
  const property = fc.property(damagedText(statements), (text) => {
    const fault = orFault(() => parseStatement(text));
    if (fault instanceof StatementError) {
      expectClear(fault.message);
      expect(fault.message).toMatch(/column \d+: /);
      return outcomes.add('refused');
    }
    statementFingerprint(text);
    const authorizer = new Authorizer(tree, [{ name: 'p', compartmentId: 'root', statements: [text] }]);
    outcomes.add(authorizer.decide(question).isAllowed ? 'allows' : 'denies');
  });
  assertWithoutHanging(property, 4000);
  expect(outcomes.kinds()).toEqual(['allows', 'denies', 'refused']);
});

test("whatever is in the kernel's log gives records that the backend takes, and messages of one line", () => {
  const log = [
    'SYSCALL arch=c000003e syscall=59 success=yes exit=0 ppid=1 pid=9 auid=70000 uid=0 euid=0 tty=pts0 ses=3 exe="/bin/x"',
    'EXECVE argc=3 a0="x" a1=6120620A a2_len=8 a2[0]=6162',
    'EXECVE a2[1]=6364',
    'CWD cwd=2F612062',
    'PATH item=0 name="./x"',
    "USER_START pid=1 auid=70000 ses=3 msg='op=x terminal=ssh res=success'",
  ]
    .map((line) => line.replace(/(\w+) /, 'node=db1 type=$1 msg=audit(1900000000.123:7): '))
    .join('\n');
  const outcomes = tally();
  const property = fc.property(damagedText([log, log.replace('yes exit=0', 'no exit=-2')]), (text) => {
    const assembler = new Assembler((uid) => uid === 70_000, String);
    const lines = Buffer.from(text).toString('latin1').split('\n');
    for (const { time, happening } of [...lines.flatMap((line) => assembler.take(line)), ...assembler.giveUp(70_000)]) {
      const record = { chain: '0'.repeat(32), position: 2, previous: '', time, ...happening };
      expect(shapeProblem(record)).toBeUndefined();
      expect(messageLines(record, { account: 'a' }, 8000).join(' ')).toMatch(/^\P{Cc}{1,8000}$/u);
      outcomes.add(record.kind);
    }
  });
  assertWithoutHanging(property, 2000);
  expect(outcomes.kinds()).toEqual(['command', 'gap', 'login']);
});

test('a damaged HTTP signature is a 401, and passes only if all that it covers is as it was signed', async () => {
  const { privateKey } = generateApiKey();
  const [key, now] = [createPublicKey(privateKey), new Date('2031-05-09T10:00:00Z')];
  const signers = { key: async (keyId) => (keyId === 't/u/f' ? key : undefined) };
  const parts = { target: '/20160918/users?name=a', host: 'opctl.example.com', 'x-date': now.toUTCString() };
  const requestOf = ({ target, ...headers }) => ({ method: 'GET', target, headers, body: Buffer.alloc(0) });
  const covered = ['x-date', '(request-target)', 'host'];
  const signature = sign('sha256', Buffer.from(signingString(requestOf(parts), covered)), privateKey).toString(
    'base64',
  );
  const authorization = `Signature version="1",keyId="t/u/f",algorithm="rsa-sha256",headers="${covered.join(' ')}",signature="${signature}"`;
  // As Node reads it off the wire.
  const damaged = (name, sample) =>
    damagedText([sample], { longest: 16_000 }).map((text) => ({ [name]: Buffer.from(text).toString('latin1') }));
  const changes = fc.oneof(
    { weight: 6, arbitrary: damaged('authorization', authorization) },
    ...Object.entries(parts).map(([name, sample]) => damaged(name, sample)),
  );
  const outcomes = tally();
  const property = fc.asyncProperty(changes, async (change) => {
    const request = { ...parts, authorization, ...change };
    const outcome = await verifySignature(signers, requestOf(request), now).catch((error) => error);
    if (outcome === 't/u/f') expect(request).toMatchObject(parts);
    else if (outcome instanceof ApiError) expectClear(outcome.message);
    else throw outcome;
    outcomes.add(outcome.status ?? 'passes');
  });
  await fc.assert(property, runs(2000));
  expect(outcomes.kinds()).toEqual(['401', 'passes']);
});
