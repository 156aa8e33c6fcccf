import { App } from 'cdktf';
import * as lib from '../../constructs';
import { scratch } from '../support/files';
import { opctlIn } from '../support/process';

/** With `change`, the machine has been handed to the stack `shop`. */
function synthesize(change = undefined) {
  const app = new App({ outdir: scratch(), stackTraces: false });
  const core = new lib.AccessStack(app, 'core');
  const shop = new lib.AccessStack(app, 'shop');
  const prod = new lib.Compartment(core, 'prod');
  const holder = change ? shop : core;
  const resource = new lib.Resource(holder, 'db', { type: 'LINUXHOST', compartment: prod, ...change });
  const approverGroups = [new lib.Group(core, 'sec')];
  const control = new lib.OperatorControl(core, 'strict', { resourceType: 'LINUXHOST', approverGroups });
  new lib.Assignment(holder, 'all', { control, resources: [resource] });
  if (change) new lib.Moved(shop, 'moved', { to: resource, fromStack: core });
  app.synth();
  return app.outdir;
}

test.each([
  [{}, []],
  [{ name: 'other' }, [expect.stringContaining('left in no stack')]],
  [{ compartment: undefined }, [expect.stringContaining('left in no stack')]],
])('a machine that is handed over with the change %p', async (change, expected) => {
  const { stdout } = await opctlIn(scratch())(['review', synthesize(), synthesize(change), '--format', 'json']);
  const replacements = JSON.parse(stdout).changes.filter(({ kind }) => kind === 'replacement');
  expect(replacements.map(({ summary }) => summary)).toEqual(expected);
});
