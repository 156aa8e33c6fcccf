import { once } from 'node:events';
import { connect } from 'node:http2';
import fc from 'fast-check';
import { grpcServer } from '../../src/provider/protocol/grpc';
import { handlersFor } from '../../src/provider/protocol/handlers';
import { decodeState, encodeState, UNKNOWN } from '../../src/provider/protocol/values';
import { createProvider } from '../../src/provider/resources/provider';
import { afterFile } from '../support/files';
import { awkwardText, damageToJson, runs, tally } from './damage';

const provider = createProvider();
const handlers = handlersFor(provider);

const text = fc.oneof(
  awkwardText.map((each) => each.toWellFormed()),
  fc.constantFrom(
    'name',
    'a.b',
    'ocid1.user.oc1..a',
    '2031-05-09T10:00:00Z',
    'LINUXHOST',
    'INFRA_DIAG',
    '/var/log',
    '{}',
  ),
);
const orMissing = (value) => fc.oneof({ weight: 4, arbitrary: value }, fc.constantFrom(null, null, UNKNOWN));

/** Any value that Terraform's own checks of types would let through. */
function valueOf(type) {
  if (type === 'string') return text;
  if (type === 'bool') return fc.boolean();
  // Terraform sends a number that fits no machine type as text.
  if (type === 'number') return fc.constantFrom(0, 1, -1, 1.5, 30, 2 ** 53, Infinity, '1e400');
  const [shape, inner] = type;
  if (shape === 'object')
    return fc.record(Object.fromEntries(Object.entries(inner).map(([name, each]) => [name, orMissing(valueOf(each))])));
  const item = orMissing(valueOf(inner));
  return shape === 'map'
    ? fc.array(fc.tuple(text, item), { maxLength: 2 }).map(Object.fromEntries)
    : fc.array(item, { maxLength: 3 });
}

function configOf({ attributes, blocks }) {
  const own = Object.entries(attributes).map(([name, { type, required, optional }]) => [
    name,
    required || optional ? orMissing(valueOf(type)) : fc.constant(null),
  ]);
  const nested = Object.entries(blocks).map(([name, block]) => [
    name,
    fc.oneof(
      { weight: 6, arbitrary: fc.array(configOf(block), { maxLength: block.maxItems || 2 }) },
      fc.constant(UNKNOWN),
    ),
  ]);
  return fc.record(Object.fromEntries([...own, ...nested]));
}

const configured = (types) =>
  fc.oneof(
    ...Object.entries(types).map(([type, { schema }]) =>
      fc.record({ type: fc.constant(type), config: configOf(schema) }),
    ),
  );

/** A diagnostic with a stack trace is how the provider reports a fault of its own. */
function outcomeOf({ diagnostics = [] }) {
  for (const { summary, detail } of diagnostics) expect(`${summary}: ${detail}`).not.toMatch(/^The provider failed/);
  return diagnostics.length > 0 ? 'refused' : 'taken';
}

test('any configuration of the right types is refused with a diagnostic, or planned', async () => {
  const outcomes = tally();
  const resources = fc.asyncProperty(configured(provider.resources), async ({ type, config }) => {
    const value = encodeState(config);
    const outcome = outcomeOf(await handlers.ValidateResourceConfig({ type, value }));
    outcomes.add(outcome);
    if (outcome === 'refused') return;
    const { state: prior, ...planned } = await handlers.PlanResourceChange({ type, config: value });
    expect(outcomeOf(planned)).toBe('taken');
    outcomeOf(await handlers.PlanResourceChange({ type, config: value, prior }));
  });
  await fc.assert(resources, runs(1500));
  const sources = fc.asyncProperty(configured(provider.dataSources), async ({ type, config }) =>
    outcomes.add(outcomeOf(await handlers.ValidateDataResourceConfig({ type, value: encodeState(config) }))),
  );
  await fc.assert(sources, runs(500));
  expect(outcomes.kinds()).toEqual(['refused', 'taken']);
});

test('a value comes back from its encoding, and damaged bytes get a diagnostic', async () => {
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { minLength: 1, maxLength: 3 });
  const outcomes = tally();
  const property = fc.asyncProperty(configured(provider.resources), edits, async ({ type, config }, changes) => {
    fc.pre(!fc.stringify(config).includes('"__proto__"'));
    const { msgpack } = encodeState(config);
    expect(decodeState({ msgpack })).toEqual(config);
    for (const [at, byte] of changes) msgpack[at % msgpack.length] = byte;
    outcomes.add(outcomeOf(await handlers.ValidateResourceConfig({ type, value: { msgpack } })));
  });
  await fc.assert(property, runs(500));
  expect(outcomes.kinds()).toContain('refused');
});

test('a state file that was edited is upgraded, or gets a diagnostic', async () => {
  const outcomes = tally();
  const property = fc.asyncProperty(
    configured(provider.resources),
    damageToJson(),
    fc.nat(9),
    async ({ type, config }, damage, cut) => {
      const json = Buffer.from(JSON.stringify(damage(config))).subarray(0, cut === 0 ? -1 : undefined);
      outcomes.add(outcomeOf(await handlers.UpgradeResourceState({ type, version: 1, raw: { json } })));
    },
  );
  await fc.assert(property, runs(500));
  expect(outcomes.kinds()).toEqual(['refused', 'taken']);
});

test('a gRPC call gets its answer if it is one whole message, in any pieces, and otherwise a status', async () => {
  const server = grpcServer(new Map([['/test/Echo', async (message) => message]]));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const session = connect(`http://127.0.0.1:${server.address().port}`);
  afterFile(() => (session.destroy(), server.close()));
  const call = fc.record({
    message: fc.uint8Array({ maxLength: 40 }),
    flag: fc.constantFrom(0, 0, 0, 1, 255),
    lengthError: fc.constantFrom(0, 0, 0, 1, -1, 2 ** 31),
    kept: fc.option(fc.nat(6), { nil: undefined, freq: 2 }),
    split: fc.nat(45),
    ending: fc.constantFrom('end', 'end', 'end', 'cancel'),
  });
  const outcomes = tally();
  async function check({ message, flag, lengthError, kept, split, ending }) {
    const whole = Buffer.concat([Buffer.of(flag, 0, 0, 0, 0), message]);
    whole.writeUInt32BE((message.length + lengthError) >>> 0, 1);
    const frame = whole.subarray(0, kept);
    const stream = session.request({ ':method': 'POST', ':path': '/test/Echo' });
    stream.write(frame.subarray(0, split));
    if (ending === 'cancel') return void stream.on('error', () => undefined).destroy(new Error('canceled'));
    const verdict = {};
    for (const event of ['response', 'trailers']) stream.on(event, (headers) => Object.assign(verdict, headers));
    const answer = Buffer.concat(await stream.end(frame.subarray(split)).toArray());
    const isWhole = flag === 0 && frame.length === 5 + ((message.length + lengthError) >>> 0);
    expect([verdict['grpc-status'], answer.toString('hex')]).toEqual(
      isWhole ? ['0', frame.toString('hex')] : ['13', ''],
    );
    outcomes.add(verdict['grpc-status']);
  }
  await fc.assert(
    fc.asyncProperty(
      fc.array(call, { minLength: 10, maxLength: 10 }),
      async (calls) => void (await Promise.all(calls.map(check))),
    ),
    runs(30),
  );
  expect(outcomes.kinds()).toEqual(['0', '13']);
});
