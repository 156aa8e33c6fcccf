import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { request } from 'node:https';
import { join } from 'node:path';
import { App } from 'cdktf';
import fc from 'fast-check';
import { AccessStack } from '../../constructs';
import { serveState } from '../../src/cli/stacks/state-server';
import { LostStateError, StateStore } from '../../src/cli/stacks/state-store';
import { stateFactsOf } from '../../src/model/stacks/state';
import { modeOf, scratch, write } from '../support/files';
import { stateFile } from './support';

let said;
beforeEach(() => (said = jest.spyOn(console, 'error').mockImplementation(() => undefined)));
afterEach(() => said.mockRestore());

function homeWith(files = {}) {
  const home = scratch();
  for (const [suffix, text] of Object.entries(files)) write(home, `state/shop.tfstate${suffix}`, text);
  const file = join(home, 'state/shop.tfstate');
  return {
    home,
    file,
    states: new StateStore(home, {}, { isReadOnly: false }),
    stored: (suffix = '') => readFileSync(file + suffix, 'utf8'),
    keptAs: (why) =>
      readdirSync(join(home, 'state'))
        .filter((name) => name.includes(`.${why}-`))
        .map((name) => readFileSync(join(home, 'state', name), 'utf8')),
    synthesize() {
      const app = new App({ outdir: scratch(), stackTraces: false });
      new AccessStack(app, 'shop', { home });
      app.synth();
    },
  };
}

const GOOD = stateFile({ serial: 7, ids: ['a', 'b'] });

describe.each([
  ['opctl', (shop) => shop.states.read('shop')],
  ['synthesis', async (shop) => shop.synthesize()],
])('under %s', (_, open) => {
  test('a state that is cut short anywhere is restored, and its remains are kept', async () => {
    await fc.assert(
      fc.asyncProperty(fc.integer({ min: 0, max: GOOD.length - 1 }), async (length) => {
        const remains = GOOD.slice(0, length);
        const shop = homeWith({ '': remains, '.backup': GOOD });
        await open(shop);
        expect([shop.stored(), shop.keptAs('damaged')]).toEqual([GOOD, remains ? [remains] : []]);
        expect(said).toHaveBeenLastCalledWith(expect.stringContaining(`from ${shop.file}.backup, with 2 objects`));
      }),
      { numRuns: 10, examples: [[0]] },
    );
  });

  test.each([
    ['a later backup', { '.spare': stateFile({ serial: 6 }), '.backup': GOOD }],
    ['a later spare', { '.spare': GOOD, '.backup': stateFile({ serial: 6 }) }],
    ['the spare, if the backup is empty', { '.spare': GOOD, '.backup': '' }],
  ])('a state of zero bytes gives way to %s', async (_, copies) => {
    const shop = homeWith({ '': Buffer.alloc(4096), ...copies });
    await open(shop);
    expect(shop.stored()).toBe(GOOD);
  });

  test.each(['', ' \n', GOOD.slice(0, 50)])(
    'without a good copy, %j is refused each time and left alone',
    async (text) => {
      const shop = homeWith({ '': text, '.backup': GOOD.slice(0, 9) });
      for (let attempt = 0; attempt < 3; attempt++) await expect(open(shop)).rejects.toThrow(LostStateError);
      expect([shop.stored(), shop.stored('.backup')]).toEqual([text, GOOD.slice(0, 9)]);
    },
  );
});

test('synthesis keeps a copy that outlasts runs which took an empty file for no state', () => {
  const shop = homeWith({ '': GOOD });
  shop.synthesize();
  const unrelated = stateFile({ lineage: 'anew' });
  for (const suffix of ['', '.backup']) writeFileSync(shop.file + suffix, unrelated);
  shop.synthesize();
  expect([shop.keptAs('replaced'), shop.stored('.spare')]).toEqual([[GOOD], unrelated]);
});

test('a state that an editor saved is read, and one of a later format is refused, not replaced', async () => {
  const edited = homeWith({ '': Buffer.from(`\uFEFF${GOOD}`, 'utf16le'), '.backup': stateFile() });
  expect(await edited.states.read('shop')).toBe(GOOD);
  const later = homeWith({ '': stateFile({ version: 5 }), '.backup': GOOD });
  await expect(later.states.read('shop')).rejects.toThrow('is not a Terraform state');
  expect(later.stored()).toBe(stateFile({ version: 5 }));
});

test('only a lost state can be started anew', async () => {
  const lost = homeWith({ '': '{"vers' });
  await lost.states.startEmpty('shop');
  expect(stateFactsOf(await lost.states.read('shop'))).toMatchObject({ resourceCount: 0 });
  expect(lost.keptAs('damaged')).toEqual(['{"vers']);
  const whole = homeWith({ '': GOOD });
  await whole.states.startEmpty('shop');
  expect(whole.stored()).toBe(GOOD);
});

test('an edit raises the serial, and stores nothing that is not a successor', async () => {
  const { states, stored, file } = homeWith();
  await states.edit('shop', (text) => text);
  expect(existsSync(file)).toBe(false);
  await states.edit('shop', (text) => text ?? GOOD);
  await states.edit('shop', () => stateFile({ serial: 7, ids: ['a'] }));
  await states.edit('shop', (text) => text);
  await expect(states.edit('shop', () => '')).rejects.toThrow('is not a Terraform state');
  await expect(states.edit('shop', () => stateFile({ lineage: 'other' }))).rejects.toThrow('another lineage');
  const expected = stateFile({ serial: 8, ids: ['a'] });
  expect([stored(), stored('.spare'), modeOf(file)]).toEqual([expected, expected, 0o600]);
});

test.each([
  ['a later state is stored', stateFile({ serial: 8 }), true],
  ['an earlier one is kept aside', stateFile({ serial: 6 }), false],
  ['an unrelated one is kept aside', stateFile({ serial: 8, lineage: 'other' }), false],
  ['a cut one is kept aside', stateFile({ serial: 8 }).slice(0, 99), false],
])('of what Terraform could not save, %s', async (_, unsaved, isStored) => {
  const shop = homeWith({ '': GOOD });
  write(shop.home, 'run-x/stacks/shop/errored.tfstate', unsaved);
  write(shop.home, 'run-y/stacks/other/errored.tfstate', stateFile({ serial: 9 }));
  expect([await shop.states.read('shop'), shop.keptAs('unsaved')]).toEqual(
    isStored ? [unsaved, []] : [GOOD, [unsaved]],
  );
  expect(readdirSync(shop.home).sort()).toEqual(['run-y', 'state']);
});

test('the state is served only with the password of its run', async () => {
  const write = jest.fn();
  const mine = await serveState({ read: () => GOOD, write });
  const other = await serveState({ read: () => GOOD, write });
  const { address, client_ca_certificate_pem: ca } = mine.settings;
  const statusOf = (method, auth) =>
    new Promise((resolve, reject) =>
      request(address, { method, auth, ca }, ({ statusCode }) => resolve(statusCode))
        .on('error', reject)
        .end(),
    );
  for (const method of ['GET', 'POST']) {
    expect(await statusOf(method)).toBe(401);
    expect(await statusOf(method, `opctl:${other.settings.password}`)).toBe(401);
  }
  expect(write).not.toHaveBeenCalled();
  expect(await statusOf('GET', `opctl:${mine.settings.password}`)).toBe(200);
  for (const server of [mine, other]) server.close();
});
