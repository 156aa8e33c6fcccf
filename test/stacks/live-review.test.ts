import { testBackend } from '../support/backend';
import { opctlIn } from '../support/process';
import { EXADATA, unique } from '../support/sdk';
import { AUTO, fromPlan, manager, upload, withProvider } from './support';

let backend, admin, orm;
beforeAll(async () => {
  ({ admin } = backend = await testBackend());
  orm = manager(admin);
});

const reviewOf = (caller, { id }) => caller.own('GET', `/jobs/${id}/review`);
const ROOT = 'full root access no longer needs approval';

/** A stack that holds a control alone. `assign` gives it a machine from outside. */
async function savedControl(terms) {
  const [own, other] = [await admin.compartment(), await admin.compartment()];
  const name = unique('control');
  const zipWith = (more) => {
    const fixed = { compartment_id: own.id, operator_control_name: name, resource_type: EXADATA };
    const main = { ...fixed, approver_groups_list: ['use_iam_policy'], ...terms, ...more };
    return withProvider({ resource: { opctl_operator_control: { main } } });
  };
  const stack = await orm.stack(zipWith({}));
  await orm.run(stack, 'APPLY', AUTO);
  const control = await admin.readControl({ id: (await orm.managed(stack))[0].resourceId });
  async function assign() {
    const machine = await admin.resource({ compartmentId: other.id });
    await admin.assign(control, machine);
    return machine;
  }
  return { stack, control, own, assign, edit: (more) => orm.edit(stack, { configSource: upload(zipWith(more)) }) };
}

describe('a plan that undoes what was tightened outside', () => {
  let saved, machine, member;
  beforeAll(async () => {
    saved = await savedControl({ is_fully_pre_approved: true });
    machine = await saved.assign();
    await admin.editControl(saved.control, { isFullyPreApproved: false });
    member = await admin.member(
      'manage orm-family in tenancy',
      `manage operator-control in compartment ${saved.own.name}`,
    );
  });

  test('is wider for the machines outside the stack, which only those who may read them are shown', async () => {
    const plan = await orm.run(saved.stack, 'PLAN');
    const { changes } = await reviewOf(admin, plan);
    expect([plan.accessVerdict, changes[0].summary, changes[0].uncertainty]).toEqual([
      'wider',
      `${machine.name}: ${ROOT}`,
      undefined,
    ]);
    const auditor = await admin.member('read all-resources in tenancy');
    expect((await reviewOf(auditor, plan)).changes).toEqual(changes);
    for (const text of [JSON.stringify(await reviewOf(member, plan)), await orm.log(plan)]) {
      expect(text).toContain(ROOT);
      expect(text).not.toMatch(new RegExp(`${machine.name}|${machine.id}`));
    }
    const printed = await opctlIn(backend.home)(['stack', 'plan', saved.stack.id]);
    expect(printed.stdout).toContain(`${machine.name}: ${ROOT}`);
  });

  test('is wider and uncertain for a user who may not read them', async () => {
    const plan = await manager(member).run(saved.stack, 'PLAN');
    const review = await reviewOf(member, plan);
    expect([plan.accessVerdict, review.changes[0]]).toMatchObject([
      'wider',
      { summary: expect.stringContaining(ROOT), uncertainty: expect.stringContaining('may not read every object') },
    ]);
    expect(JSON.stringify(review) + (await orm.log(plan))).not.toMatch(new RegExp(`${machine.name}|${machine.id}`));
  });
});

test('a plan is refused once it would widen what its review did not show, and not for other changes', async () => {
  const saved = await savedControl({ is_fully_pre_approved: false });
  await saved.edit({ is_fully_pre_approved: true });
  const harmless = await orm.run(saved.stack, 'PLAN');
  expect(harmless.accessVerdict).toBe('same');
  await saved.assign();
  expect(await orm.ended(await orm.start(saved.stack, 'APPLY', fromPlan(harmless)))).toMatchObject({
    lifecycleState: 'FAILED',
    failureDetails: { message: expect.stringMatching(/is stale: objects have changed outside the stack/) },
  });
  expect((await admin.readControl(saved.control)).isFullyPreApproved).toBe(false);

  const known = await orm.run(saved.stack, 'PLAN');
  await admin.resource();
  expect((await orm.run(saved.stack, 'APPLY', fromPlan(known))).accessVerdict).toBe('wider');
  expect((await admin.readControl(saved.control)).isFullyPreApproved).toBe(true);
});
