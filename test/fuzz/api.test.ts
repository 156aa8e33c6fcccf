import { createHash } from 'node:crypto';
import fc from 'fast-check';
import { Transport } from '../../src/client/transport';
import { verifyEvidence } from '../../src/model/evidence/verify';
import { LINK_PATHS } from '../../src/model/nodes/link';
import { chainOf, command, login, logout, runOf, seal } from '../support/audit';
import { testBackend } from '../support/backend';
import { fetchPart, input, output, raw, stream, visit } from '../support/evidence';
import { afterFile } from '../support/files';
import { ALL_TIME, loggedVisit } from '../support/logs';
import { findPostgres, newPostgres, postgresUrl, removePostgres } from '../support/postgres';
import { connect } from '../support/sdk';
import { damagedText, damageToJson, expectClear, runs, tally } from './damage';

const HAPPENINGS = [
  ...[
    login(),
    command(['ls', raw(0xff)], { error: 'ENOENT' }),
    command(['ls', '-l']),
    stream(1),
    input('id\r'),
    output('root'),
  ],
  { kind: 'privileged', folder: '/', arguments: ['sudols'], refusal: 'no' },
  { kind: 'transfer', session: 1, protocol: 'scp', direction: 'out', paths: ['/etc'] },
  ...[{ kind: 'gap', why: 'lost' }, logout(), seal()],
];
const FIELDS = [...new Set(HAPPENINGS.flatMap((happening) => Object.keys(happening)))];

const QUERIES = [
  `search "tenancy" | data.command = 'l*' and not (data.pid > 5 or data.kind in ('login', 'seal')) | sort by datetime asc`,
  `where text_contains(lower(data.message), 'ls', true) | select data.kind as kind, data.pid * 2 / 3 - 1 as n | top 5 by n`,
  `summarize count() as n, sum(data.session), avg(data.pid), last(data.user) by rounddown(datetime, '5m') as t | n >= 1`,
  `extend time_format(datetime + 5m, 'HH:mm') as at, substr(concat(data.kind, 'x'), 1, 2) as part | dedup at, part | limit 3`,
  `logContent = '*ls*' and isnull(data.error) and time > '2020-05-09T18:30Z' /* why */ | count by data.kind -- why`,
];

function ownPostgres() {
  const server = newPostgres();
  afterFile(() => removePostgres(server));
  return postgresUrl(server);
}

// Each refuses values that the other takes.
describe.each([['SQLite', () => undefined], ...(findPostgres() ? [['PostgreSQL', ownPostgres]] : [])])(
  'on %s',
  (_, database) => {
    let backend, admin, logged;
    beforeAll(async () => {
      ({ admin } = backend = await testBackend({ database: database() }));
      logged = await loggedVisit(admin, connect(backend.config, 'VENDOR'));
      await logged.chain.add(...HAPPENINGS).send();
    });

    function poster({ client }, path) {
      const transport = new Transport(client.profile);
      return async (body) => {
        const { status, text } = await transport.send({ method: 'POST', path, body });
        if (status !== 200 && status !== 400) throw new Error(`${status}: ${backend.log.at(-1).reason}`);
        if (status === 400) expectClear(JSON.parse(text).message);
        return { status, ...JSON.parse(text) };
      };
    }

    test('a search is refused with its place, or runs', async () => {
      const [search, outcomes] = [poster(admin, '/20190909/search'), tally()];
      const property = fc.asyncProperty(damagedText(QUERIES, { longest: 1900 }), async (query) => {
        const { status, message } = await search({
          ...ALL_TIME,
          searchQuery: query.replace(/^search [^|]*/, 'search "tenancy" '),
        });
        if (status === 400) expect(message).toMatch(/^searchQuery: /);
        outcomes.add(status);
      });
      await fc.assert(property, runs(300));
      expect(outcomes.kinds()).toEqual(['200', '400']);
    });

    test('a record that a node has signed is refused with the reason, or can be searched, reported and verified', async () => {
      const { node, grant, request } = logged;
      const [upload, outcomes] = [poster(node, LINK_PATHS.records), tally()];
      const time = new Date().toISOString();
      const property = fc.asyncProperty(
        fc.constantFrom(...HAPPENINGS),
        damageToJson(FIELDS),
        async (happening, damage) => {
          const records = chainOf(node, grant)
            .add(damage({ time, ...happening }))
            .take();
          const { refused } = await upload({ runs: [runOf(node, records)] });
          for (const { why } of refused) expectClear(why);
          outcomes.add(refused.length > 0 ? 'refused' : 'stored');
        },
      );
      await fc.assert(property, runs(250));
      expect(outcomes.kinds()).toEqual(['refused', 'stored']);

      const searchQuery = 'select data.message as message';
      const { results } = await poster(admin, '/20190909/search')({ ...ALL_TIME, searchQuery });
      for (const { data } of results) expect(data.message).toMatch(/^(type=\w+ msg=audit\([\d/ :.]+\) : \P{Cc}+\n)+$/u);
      expect((await fetchPart(admin, request, 'report')).status).toBe(200);
      expect(
        (await verifyEvidence([Buffer.from((await fetchPart(admin, request, 'evidence')).text)])).flaw,
      ).toBeUndefined();
    });

    test('so is an upload that is damaged anywhere', async () => {
      const { node, grant } = logged;
      const [upload, outcomes] = [poster(node, LINK_PATHS.records), tally()];
      const property = fc.asyncProperty(damageToJson(), async (damage) => {
        const { status, refused = [] } = await upload(damage({ runs: [runOf(node, chainOf(node, grant).take())] }));
        for (const { why } of refused) expectClear(why);
        outcomes.add(refused.length > 0 ? 'refused' : status);
      });
      await fc.assert(property, runs(200));
      expect(outcomes.kinds()).toEqual(['200', '400', 'refused']);
    });
  },
);

test('evidence with a damaged line is invalid, at a line that is named', async () => {
  const { admin, config } = await testBackend();
  const { request, chain, finish } = await visit(admin, connect(config, 'VENDOR'), { approvers: [admin] });
  await chain.add(...HAPPENINGS).send();
  await finish();
  const lines = (await fetchPart(admin, request, 'evidence')).text.trim().split('\n');
  const rehashed = (line) =>
    line.record ? { ...line, hash: createHash('sha256').update(JSON.stringify(line.record)).digest('hex') } : line;
  const damagedLine = fc.nat(lines.length - 1).chain((index) =>
    fc.tuple(
      fc.constant(index),
      fc.oneof(
        damagedText([lines[index]]),
        damageToJson(FIELDS).map((damage) => JSON.stringify(rehashed(damage(JSON.parse(lines[index]))))),
      ),
    ),
  );
  const messages = new Set();
  const property = fc.asyncProperty(damagedLine, async ([index, line]) => {
    fc.pre(line.trim() !== lines[index]);
    const { flaw } = await verifyEvidence([Buffer.from(lines.with(index, line).join('\n'))]);
    expect(flaw.line).toBeGreaterThan(0);
    expectClear(flaw.message);
    messages.add(flaw.message);
  });
  await fc.assert(property, runs(500));
  expect(messages.size).toBeGreaterThan(20);
});
