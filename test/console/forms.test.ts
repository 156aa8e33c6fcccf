import {
  card,
  confirm,
  consoleBackend,
  describeInBrowser,
  expectUsable,
  field,
  follow,
  open,
  press,
  shown,
  signedIn,
} from '../support/browser';
import { sessionOf } from '../support/console';
import { approvers, inDays } from '../support/estate';
import { enrolled } from '../support/nodes';
import { act, decide, historyOf, raise, read, sshKey } from '../support/requests';
import { connect } from '../support/sdk';
import { AUTO, fromPlan, manager, withProvider } from '../stacks/support';

describeInBrowser('in a browser', () => {
  let backend, admin, vendor, lead, page, approver;
  beforeAll(async () => {
    ({ admin } = backend = await consoleBackend());
    [vendor, { lead }] = [connect(backend.config, 'VENDOR'), await approvers(admin)];
    [page, approver] = [await signedIn(admin), await signedIn(lead)];
  });

  const shownId = (on = page) => ({ id: new URL(on.url()).pathname.split('/').at(-1) });
  const choose = (scope, name) => scope.getByRole('radio', { name }).check();
  const stateOf = async (request) => (await read(admin, request)).lifecycleState;

  test('an approver needs only a keyboard, and a dialog gives the focus back', async () => {
    const request = await raise(vendor, await admin.resource({ name: 'by-keyboard' }));
    const focused = () => approver.evaluate('document.activeElement.textContent');
    async function activate(name) {
      await shown(approver, name);
      for (let presses = 0; presses < 40 && !name.test(await focused()); presses++)
        await approver.keyboard.press('Tab');
      expect(await approver.evaluate('getComputedStyle(document.activeElement).outlineStyle')).toBe('solid');
      await approver.keyboard.press('Enter');
    }
    await activate(/^Full system access on by-keyboard$/);
    await activate(/^Reject$/);
    await approver.getByRole('dialog').waitFor();
    await approver.keyboard.press('Escape');
    await approver.getByRole('dialog').waitFor({ state: 'hidden' });
    expect(await focused()).toBe('Reject');
    await activate(/^Approve$/);
    await shown(approver, 'Revoke access');
    expect(await stateOf(request)).toBe('APPROVED');
  });

  test('an approver asks, reviews, approves for later in either zone, and rejects', async () => {
    const request = await raise(vendor, await admin.resource());
    await open(approver, `/requests/${request.id}`);
    await field(approver, 'Ask the operator').fill('Which disk?');
    await press(approver, 'Send');
    const operator = await signedIn(vendor, `/requests/${request.id}`);
    await field(operator, 'Answer the approvers').fill('Slot 4');
    await press(operator, 'Send');
    await shown(card(approver, 'Questions'), 'Slot 4');
    await confirm(approver, 'Mark as in review', 'Mark as in review');
    expect(await stateOf(request)).toBe('INREVIEW');

    await choose(approver, 'Later');
    await field(approver, 'Not before').fill('2020-01-01T00:00');
    await press(approver, 'Approve');
    await shown(approver.getByRole('alert'), 'That time has passed');
    const day = inDays(2).toISOString().slice(0, 10);
    await field(approver, 'Not before').fill(`${day}T12:00`);
    await shown(approver, /12:00 CES?T \(.*1[01]:00 UTC\)/);
    await approver.getByRole('combobox').selectOption('UTC');
    await shown(approver, /1[34]:00 CES?T \(.*12:00 UTC\)/);
    await approver.getByText('Add a message or a comment').click();
    await field(approver, 'Message to the operator').fill('Call us first');
    await press(approver, 'Approve');
    await shown(operator, 'Call us first');
    expect(new Date((await read(admin, request)).timeOfUserCreation).toJSON()).toBe(`${day}T12:00:00.000Z`);
    await confirm(approver, 'Reject', 'Reject');
    expect(await stateOf(request)).toBe('REJECTED');
    await operator.close();
  });

  test('an operator extends, shares and closes, and an approver decides each only after seeing it', async () => {
    const [request, guest] = [await raise(vendor, await admin.resource()), await vendor.newOperator()];
    await decide(lead, request, 'approve');
    const operator = await signedIn(vendor, `/requests/${request.id}`);
    await open(approver, `/requests/${request.id}`);
    await shown(approver, 'Revoke access');
    await confirm(operator, 'Extend', 'Ask', { 'How much more': '90m' });
    await press(approver, 'Show it');
    await shown(approver, 'asks for 1 hour 30 minutes more');
    await press(approver, 'Approve the extension');
    await shown(card(approver, 'Access'), /2 hours (29|30) minutes left/);
    await confirm(operator, 'Share', 'Ask', { Operator: guest.made.name, 'Their SSH public key': sshKey().publicKey });
    await press(approver, 'Show it');
    await confirm(approver, 'Reject', 'Reject', { 'Comment for the record': 'One is enough' });
    await confirm(operator, 'Close', 'Close the request');
    expect([await stateOf(request), JSON.stringify(await historyOf(admin, request))]).toEqual([
      'COMPLETED',
      expect.stringContaining('One is enough'),
    ]);
    await operator.close();
  });

  test('a control is created, edited, tagged, moved, assigned, validated and removed', async () => {
    const [resource, place] = [await admin.resource({ name: 'E7' }), await admin.compartment({ name: 'policies' })];
    await (await enrolled(admin, resource)).report();
    await open(page, '/controls/new');
    await field(page, 'Name').fill('devops');
    await page.getByRole('checkbox', { name: /\(INFRA_DIAG\)/ }).check();
    await page.getByRole('checkbox', { name: 'top-security-users' }).check();
    await field(page, 'Send mail to').fill('nobody');
    await press(page, 'Create the control');
    await shown(page.getByRole('alert'), 'email address');
    expect(await page.evaluate('document.activeElement.name')).toBe('emailIdList');
    await field(page, 'Send mail to').clear();
    await press(page, 'Create the control');
    await follow(page, 'Edit');
    await field(page, 'Longest access').fill('8h');
    await press(page, 'Save');
    await shown(card(page, 'Terms'), '8 hours');
    const control = shownId();
    await confirm(page, 'Tags', 'Save', { 'Free-form tags: name 1': 'team', 'Free-form tags: value 1': 'dba' });
    await shown(page, 'team = dba');
    await confirm(page, 'Move', 'Move');
    await shown(card(page, 'Details'), 'policies');
    expect(await admin.readControl(control)).toMatchObject({
      ...{ preApprovedOpActionList: ['INFRA_DIAG'], approverGroupsList: [lead.made.membership.groupId] },
      ...{ freeformTags: { team: 'dba' }, compartmentId: place.id },
    });

    await follow(page, 'Assign it');
    await field(page, 'Machine').selectOption(resource.id);
    await press(page, 'Assign the control');
    await press(page, 'Validate');
    await field(page, 'Action').selectOption('INFRA_FULL');
    await press(page, 'Start');
    const assignment = shownId();
    await open(approver, '');
    await shown(approver, 'Assignment validation');
    await follow(approver, 'Full system access on E7');
    await shown(approver, 'approving it lets no person in');
    await confirm(approver, 'Reject', 'Reject');
    await shown(card(page, 'Validation'), 'Not reached: test commands');
    await confirm(page, 'Remove', 'Remove', { Why: 'Retired' });
    expect(await admin.readAssignment(assignment)).toMatchObject({ detachmentDescription: 'Retired' });
    await open(page, `/controls/${control.id}`);
    await confirm(page, 'Remove', 'Remove');
    expect((await admin.readControl(control)).lifecycleState).toBe('DELETED');
  });

  test("an edit is refused after someone else's, and waits for a tick if Terraform manages the object", async () => {
    const { id } = await admin.control();
    const path = `/20200630/operatorControls/${id}`;
    await open(page, `/controls/${id}/edit`);
    await field(page, 'Description').fill('Mine');
    const headers = { 'user-agent': 'terraform-provider-opctl' };
    await (await sessionOf(admin)).call('PUT', path, { description: 'Theirs' }, headers);
    await press(page, 'Save');
    await shown(page.getByRole('alert'), 'Someone has changed this');
    await page.reload();
    await shown(page, 'Terraform manages this');
    await field(page, 'Description').fill('Mine');
    expect(await page.locator('form').evaluate((form) => form.checkValidity())).toBe(false);
    await field(page, 'Change it here anyway').check();
    await press(page, 'Save');
    await card(page, 'Terms').waitFor();
    expect((await admin.readControl({ id })).description).toBe('Mine');
  });

  test('a topic gets a subscriber and a rule', async () => {
    await open(page, '/notifications');
    await confirm(page, 'Create a topic', 'Create', { Name: 'on-call' });
    await confirm(page, 'Add a subscriber', 'Add', { Address: 'dba@example.com' });
    await card(page, 'Mail to dba@example.com').waitFor();
    await open(page, '/notifications/rules/new');
    await field(page, 'Name').fill('everything');
    await page.getByRole('checkbox', { name: 'on-call' }).check();
    await page.locator('form button.primary').click();
    await shown(card(page, 'Rules'), 'everything');
  });

  test('an assignment is saved as a stack, whose plan adopts it and is applied', async () => {
    const syslog = { isLogForwarded: true, remoteSyslogServerAddress: '127.0.0.1', remoteSyslogServerPort: 6514 };
    const { id } = await admin.assign(await admin.control(), await admin.resource(), { comment: '${x}', ...syslog });
    await open(page, `/assignments/${id}`);
    await confirm(page, 'Save as stack', 'Save', { Name: 'prod-pci' });
    await press(page, 'Plan');
    await shown(card(page, 'Log'), 'Plan: 1 to import, 0 to add, 0 to change, 0 to destroy');
    await page.getByRole('button', { name: 'Apply this plan' }).waitFor();
    await expectUsable(page, 'job-plan');
    await confirm(page, 'Apply this plan', 'Apply');
    await shown(card(page, 'Log'), 'Apply complete! Resources: 1 imported');
  });

  test('a session cannot have a job make a user', async () => {
    const [orm, session] = [manager(admin), await sessionOf(admin)];
    const user = { name: 'back-door', description: '', compartment_id: backend.tenancy };
    const stack = await orm.stack(withProvider({ resource: { opctl_user: { spare: user } } }));
    const plan = await orm.run(stack, 'PLAN');
    for (const [details, message] of [
      [{ operation: 'APPLY', ...fromPlan(plan) }, 'changes "opctl_user.spare" takes an API key'],
      [{ operation: 'APPLY', executionPlanStrategy: 'FROM_LATEST_PLAN_JOB' }, '"opctl_user.spare"'],
      [{ operation: 'APPLY', ...AUTO }, 'without a saved plan'],
      [{ operation: 'DESTROY', ...AUTO }, 'without a saved plan'],
    ]) {
      const answer = await session.call('POST', '/20180917/jobs', { stackId: stack.id, jobOperationDetails: details });
      expect([answer.status, answer.body.message]).toEqual([403, expect.stringContaining(message)]);
    }
    expect((await orm.sdk.listJobs({ stackId: stack.id })).items).toHaveLength(1);
  });

  test('a page says when the backend is silent, and leaves the screen when the session has ended', async () => {
    const request = await raise(vendor, await admin.resource());
    await open(approver, `/requests/${request.id}`);
    await shown(approver, 'A disk has failed');
    await approver.context().setOffline(true);
    await shown(approver.getByRole('alert'), 'What you see may be out of date');
    await act(vendor, request, 'close');
    backend.clockOffset = 31 * 60_000;
    await approver.context().setOffline(false);
    await shown(approver, 'Your session has ended');
    expect(await approver.locator('body').innerText()).not.toContain('A disk has failed');
  });
});
