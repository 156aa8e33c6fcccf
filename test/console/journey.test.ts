import { readFileSync } from 'node:fs';
import {
  card,
  confirm,
  consoleBackend,
  describeInBrowser,
  downloaded,
  field,
  follow,
  newPage,
  PHONE,
  picture,
  PICTURES,
  press,
  shown,
  signedIn,
} from '../support/browser';
import { approvers } from '../support/estate';
import { describeAsRoot } from '../support/machine';
import { opctlIn } from '../support/process';
import { read, sshKey } from '../support/requests';
import { enter, newSite } from '../support/visit';

describeAsRoot('with a real agent', () =>
  describeInBrowser('in a real browser', () => {
    test('two people approve, watch the commands arrive, revoke, and download the report', async () => {
      const backend = await consoleBackend();
      const { admin } = backend;
      const [{ group, lead, deputy }, opctl] = [await approvers(admin), opctlIn(backend.home)];
      const site = await newSite({
        backend,
        resource: { name: 'E1', compartmentId: (await admin.compartment({ name: 'prod-pci' })).id },
        control: {
          ...{
            operatorControlName: 'prod',
            isFullyPreApproved: false,
            isOutputRecorded: true,
            systemMessage: undefined,
          },
          ...{ approverGroupsList: [group.id], numberOfApprovers: 2 },
        },
      });
      await site.start();
      const [desk, phone] = [await signedIn(lead), await signedIn(deputy, '', { viewport: PHONE, hasTouch: true })];
      await shown(desk, 'Nothing waits for you');

      const operator = await newPage();
      await operator.goto((await opctl.ok(['console', '--profile', 'VENDOR'])).stdout.trim());
      await operator.getByRole('heading', { level: 1, name: 'My requests' }).waitFor();
      expect(operator.url()).toBe(`${backend.url}/console`);
      await follow(operator, 'Raise a request');
      await field(operator, 'Machine').fill('E1');
      await operator.getByRole('checkbox', { name: /^System diagnostics/ }).check();
      await field(operator, 'Reason').fill('CHG-20417: find out why the nightly backup is slow.');
      await field(operator, 'Your SSH public key').fill(sshKey().publicKey);
      await press(operator, 'Raise the request');
      await shown(operator, 'Waiting for approval');
      const request = await read(admin, { id: operator.url().split('/').at(-1) });

      // Neither inbox is reloaded.
      await follow(phone, 'System diagnostics on E1');
      await phone.getByRole('checkbox', { name: /^Record keystrokes/ }).check();
      await press(phone, 'Approve');
      await shown(phone, 'You have approved. It waits for another approver.');
      await follow(desk, 'System diagnostics on E1');
      await shown(card(desk, 'Approvals'), 'security-deputy approved');
      await press(desk, 'Approve');
      await shown(card(desk, 'Nodes'), 'Access open');
      await shown(card(operator, 'Log in'), `opctl ssh ${request.requestId} --node n1`);

      const session = (await enter(site.vendor, request)).open(['-tt']);
      const commands = card(desk, 'Commands');
      await session.type('uptime', /load average/);
      await shown(commands, /^uptime$/);
      expect(await commands.innerText()).not.toContain('df -h');
      await session.type('sudo cat /etc/shadow', /may not run/);
      await session.type('df -h /var/log; ls -lt /var/log; ps -ef; grep -c backup /etc/services; free -m', /Swap/);
      for (const text of [/Refused: /, 'df -h /var/log', 'free -m']) await shown(commands, text);
      if (PICTURES) await desk.getByText('Approved.', { exact: true }).waitFor({ state: 'hidden' });
      await picture(desk, 'console');

      await confirm(desk, 'Revoke access', 'Revoke', { 'Comment for the record': 'That was not the job.' });
      await session.ends();
      await shown(desk.getByRole('status'), /^Revoked$/);
      await shown(commands, 'Recording ended');
      const report = await downloaded(desk, 'Download the report');
      expect(report.name).toBe(`${request.requestId}.html`);
      for (const text of ['df -h /var/log', 'security-lead', 'security-deputy', 'That was not the job.', 'Keystrokes'])
        expect(readFileSync(report.file, 'utf8')).toContain(text);
      const { stdout } = await opctl.ok(['evidence', 'verify', (await downloaded(desk, 'Download the evidence')).file]);
      expect(stdout).toMatch(
        /security-deputy .*made in the console[^]*security-lead .*made in the console[^]*Verified/,
      );

      await card(desk, 'Replay').getByRole('listitem').filter({ hasText: 'Terminal' }).getByText('Play').click();
      await shown(desk.frameLocator('iframe'), 'load average');
    });
  }),
);
