import { manager, stateFile } from '../stacks/support';
import { chainOf, command, login, logout, seal } from './audit';
import { person } from './console';
import { enrolled, nodeBody } from './nodes';
import { notifier } from './notifications';
import { act, decide, MAY_DECIDE, passTime, raise } from './requests';
import { connect } from './sdk';
import { validate } from './validations';

export const inDays = (days) => new Date(Date.now() + days * 86_400_000);

/** Two approvers, whose group may decide anywhere and nothing else. */
export async function approvers(admin) {
  const group = await admin.group({ name: 'top-security-users' });
  await admin.policy([`allow group top-security-users to ${MAY_DECIDE}`]);
  const [lead, deputy] = [
    await person(admin, 'security-lead', group, { email: 'security-lead@example.com' }),
    await person(admin, 'security-deputy', group),
  ];
  return { group, lead, deputy };
}

/** A small tenancy in which every page has something to show. */
export async function estate(backend, typed = 'Replace the failed disk in slot 4. Change ticket CHG-20417.') {
  const { admin, config } = backend;
  const [vendor, people] = [connect(config, 'VENDOR'), await approvers(admin)];
  const [prod, lab] = [await admin.compartment({ name: 'prod-pci' }), await admin.compartment({ name: 'func-qa' })];
  const topic = await notifier(admin).topic({ name: 'security', description: typed });
  await notifier(admin).subscribe(topic, 'EMAIL', 'security@example.com');
  await notifier(admin).rule(topic);
  const strict = await admin.control({
    ...{ operatorControlName: 'prod', description: typed, numberOfApprovers: 2, isOutputRecorded: true },
    ...{ approverGroupsList: [people.group.id], preApprovedOpActionList: ['INFRA_DIAG'], systemMessage: typed },
    ...{ emailIdList: ['dba-on-call@example.com'], freeformTags: { note: typed } },
  });
  const loose = await admin.control({ operatorControlName: 'patch-night', isFullyPreApproved: true });
  await admin.log(await admin.logGroup(), strict);
  const maintenanceWindows = [{ from: inDays(9).toISOString(), to: inDays(11).toISOString() }];
  const machines = [];
  for (const [name, { id: compartmentId }] of Object.entries({ E1: prod, E2: prod, E26: lab }))
    machines.push(await admin.resource({ name, compartmentId, maintenanceWindows }));
  const [first, second] = machines;
  const assignment = await admin.assign(strict, first, { comment: typed });
  const unreachable = await admin.assign(strict, second);
  await admin.assign(loose, first, { timeAssignmentFrom: inDays(8), timeAssignmentTo: inDays(14) });
  const node = await enrolled(admin, first, { name: 'db1' });
  await admin.own('POST', '/nodes', nodeBody(second, { name: 'cell1', layer: 'cell' }));

  async function visit(...happenings) {
    const request = await raise(vendor, first, { actions: ['INFRA_DIAG'], reason: typed });
    const grant = (await node.report()).grants.find(({ accessRequestId }) => accessRequestId === request.id);
    await node.report([[grant, 'READY', { account: grant.account }]]);
    const chain = chainOf(node, grant).add(
      login(),
      { kind: 'stream', stream: 1, session: 1, terminal: { columns: 80, rows: 24 } },
      { kind: 'output', stream: 1, data: '$ uptime\r\n 09:14:02 up 212 days, load average: 0.42\r\n' },
      ...[['uptime'], ['grep', typed, '/var/log/messages']].map((words) => command(words)),
      { kind: 'privileged', folder: '/', arguments: ['reboot'], refusal: 'INFRA_DIAG does not allow it' },
      ...happenings,
    );
    await chain.send();
    return Object.assign(request, { chain });
  }
  const ended = await visit(logout(), seal());
  await act(vendor, ended, 'close', { closureComment: typed });
  await node.report();
  const live = await visit();
  const waiting = await raise(vendor, second, { reason: typed, severity: 'S2', durationSeconds: 7200 });
  await decide(people.deputy, waiting, 'approve', { approverComment: typed });
  await people.deputy.client.request({
    method: 'POST',
    path: `/20200630/accessRequests/${waiting.id}/action/interactionRequest`,
    body: { moreInfoDetails: 'Which slot?' },
  });
  await act(vendor, waiting, 'interactionRequest', { moreInfoDetails: typed });
  await validate(admin, unreachable);
  await passTime(backend, 30);
  const stack = await manager(admin).stack(undefined, {
    displayName: 'fleet',
    description: typed,
    variables: { typed },
  });
  const job = await manager(admin).importState(stack, stateFile());
  return { ...people, vendor, topic, strict, assignment, unreachable, ended, live, waiting, stack, job };
}
