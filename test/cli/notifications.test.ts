import { readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { App, TerraformVariable } from 'cdktf';
import { Webhook } from 'standardwebhooks';
import { stringify } from 'yaml';
import {
  AccessStack,
  Compartment,
  EventsRule,
  NotificationTopic,
  OperatorControl,
  Subscription,
} from '../../constructs';
import { afterFile, filesIn, ROOT, scratch, write } from '../support/files';
import { notifier } from '../support/notifications';
import { opctlIn, serve, succeed } from '../support/process';
import { certificate, mailServer, webhookServer } from '../support/receivers';
import { raise } from '../support/requests';
import { connect } from '../support/sdk';

const serveHooks = (home) => serve(home, '--webhook-allow', '127.0.0.1', '--webhook-ca-file', certificate().certFile);

test("the variables reach the backend of npm start, where a manifest's notify sends mail", async () => {
  const [home, mail] = [scratch(), await mailServer({ authOptional: false })];
  const opctl = opctlIn(home);
  const env = {
    ...{ OPCTL_HOME: home, OPCTL_LISTEN: '127.0.0.1:0', OPCTL_SMTP_FROM: 'opctl@example.com' },
    OPCTL_SMTP_URL: `smtp://opctl@127.0.0.1:${mail.port}`,
    OPCTL_SMTP_PASSWORD: 'correct horse',
    OPCTL_SMTP_CA_FILE: relative(ROOT, certificate().certFile),
  };
  afterFile(() => opctl(['backend', 'stop']));
  await succeed('npm', ['start'], { cwd: ROOT, env });
  const manifest = {
    version: 1,
    compartments: { lab: {} },
    resources: { bench: { type: 'LINUXHOST', compartment: 'lab' } },
    controls: {
      told: {
        resourceType: 'LINUXHOST',
        compartment: 'lab',
        approverGroups: ['use_iam_policy'],
        notify: ['a@example.com'],
      },
    },
    assignments: { bench: { control: 'told', resources: ['bench'] } },
  };
  await opctl.ok(['deploy', write(scratch(), 'm.yaml', stringify(manifest)), '--stack', 'lab', '--auto-approve']);

  await raise(connect(join(home, 'config'), 'VENDOR'), { id: 'bench' });
  expect(await mail.arrived(1)).toMatchObject([{ user: 'opctl', subject: 'Access request raised: bench' }]);
  expect((await opctl.ok(['notification', 'deliveries', 'told'])).stdout).toMatch(/CreateAccessRequest +a@example/);
  expect(filesIn(home).filter((file) => readFileSync(file).includes('correct horse'))).toEqual([]);
});

test('a message outlives a backend that is killed, and the commands show, resend and verify it', async () => {
  const [home, receiver] = [scratch(), await webhookServer()];
  const [opctl, first] = [opctlIn(home), await serve(home)];
  const ons = notifier(connect(join(home, 'config')));
  const topic = await ons.topic();
  const subscription = await ons.subscribe(topic, 'CUSTOM_HTTPS', receiver.url);
  await ons.publish(topic, 'kept');
  while (!(await ons.deliveries(subscription))[0].problem);
  const { id } = subscription;
  expect((await opctl.ok(['notification', 'deliveries', id, '--state', 'pending'])).stdout).toContain(
    '--webhook-allow',
  );
  await first.stop();

  await serveHooks(home);
  await opctl.ok(['notification', 'retry', id]);
  const [{ body, headers }] = await receiver.arrived(1);
  const { secret } = await opctl.json(['notification', 'secret', id]);
  expect(new Webhook(secret).verify(body, headers)).toMatchObject({ body: 'kept' });
  expect((await opctl.ok(['notification', 'secret', id, '--rotate'])).stdout).not.toContain(secret);
  expect((await opctl(['notification', 'retry', 'nobody'])).stderr).toContain('there is no control "nobody"');
});

test('the constructs deploy a rule that reaches its subscription, and Terraform prints no secret', async () => {
  const [home, outdir, receiver] = [scratch(), scratch(), await webhookServer()];
  await serveHooks(home);
  const app = new App({ outdir });
  const stack = new AccessStack(app, 'test', { home, configFile: join(home, 'config') });
  const compartment = new Compartment(stack, 'prod');
  const topic = new NotificationTopic(stack, 'security', { compartment });
  const slack = new TerraformVariable(stack, 'slack', { type: 'string' }).stringValue;
  new Subscription(stack, 'chat', { topic, to: { slack }, retryFor: '2h' });
  const control = new OperatorControl(stack, 'strict', {
    ...{ compartment, resourceType: 'LINUXHOST', approverGroups: 'use_iam_policy', notificationTopic: topic },
  });
  const data = { resourceId: control.id, resourceName: ['strict', '${not.a.template}'] };
  new EventsRule(stack, 'edits', { topics: [topic], events: ['UpdateOperatorControl'], data, compartment });
  app.synth();

  const options = { cwd: join(outdir, 'stacks/test'), env: { TF_VAR_slack: `${receiver.url}/hush` } };
  await succeed('terraform', ['init'], options);
  expect((await succeed('terraform', ['apply', '-auto-approve'], options)).output).not.toContain('hush');
  await succeed('terraform', ['plan', '-detailed-exitcode'], options);
  const state = readFileSync(join(home, 'state/test.tfstate'), 'utf8');
  expect(state).not.toContain('whsec_');

  const admin = connect(join(home, 'config'));
  const [id] = /ocid1\.opctloperatorcontrol[\w.]+/.exec(state);
  await admin.editControl(await admin.readControl({ id }), { description: 'changed' });
  expect(await receiver.arrived(1)).toMatchObject([{ json: { text: 'Operator control changed: strict' } }]);
  await succeed('terraform', ['destroy', '-auto-approve'], options);
});

test('the constructs refuse mistakes at synthesis', () => {
  const stack = new AccessStack(new App({ outdir: scratch() }), 'test', { home: scratch() });
  const topic = NotificationTopic.fromId(stack, 'known', 'ocid1.onstopic.oc1..known');
  const email = 'a@example.com';
  const cases = [
    [Subscription, { topic, to: { email, slack: 'https://127.0.0.1' } }, /exactly one of/],
    [Subscription, { topic, to: { webhook: email } }, /must be an https/],
    [Subscription, { topic, to: { email }, retryFor: 'soon' }, /retryFor: "soon" is not a duration/],
    [EventsRule, { topics: [topic], events: ['OperatorLogn'] }, /did you mean "OperatorLogin"/],
    [EventsRule, { topics: [topic], events: [] }, /eventType must be/],
    [EventsRule, { topics: [] }, /must have 1 to 10/],
  ];
  for (const [index, [Class, props, message]] of cases.entries())
    expect(() => new Class(stack, `case${index}`, props)).toThrow(message);
});
