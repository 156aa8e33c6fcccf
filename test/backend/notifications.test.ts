import { testBackend } from '../support/backend';
import { notifier, toTopics } from '../support/notifications';
import { mailServer, webhookServer, webhookSettings } from '../support/receivers';
import { act, decide, governed, passTime, raise } from '../support/requests';
import { CONFLICT, connect, HIDDEN, INVALID, refused, unique } from '../support/sdk';

let backend, admin, operator, ons, mail, hooks;
beforeAll(async () => {
  [mail, hooks] = [await mailServer(), await webhookServer()];
  ({ admin } = backend = await testBackend({ delivery: { mail: mail.settings, webhooks: webhookSettings() } }));
  [operator, ons] = [connect(backend.config, 'VENDOR'), notifier(admin)];
});

const typeOf = (name) => `com.oraclecloud.operatorcontrol.${name}`;
const place = async (details) => (await admin.compartment(details)).id;
const newAddress = () => `${unique('person')}@example.com`;
const mailTo = async (address) => (await backend.catchUp(), mail.to(address));

/** A topic in a new compartment, and what its one webhook has received. */
async function listening(protocol = 'CUSTOM_HTTPS') {
  const [compartmentId, path] = [await place(), `/${unique('hook')}`];
  const topic = await ons.topic({ compartmentId });
  await ons.subscribe(topic, protocol, hooks.url + path);
  async function heard() {
    await backend.catchUp();
    return hooks.received.filter((each) => each.path === path).map(({ json }) => json);
  }
  const names = async () => (await heard()).map(({ data }) => data.eventName);
  return { compartmentId, topic, heard, names };
}

describe("through Oracle's clients", () => {
  test('a topic is created, changed, moved and deleted with its subscriptions', async () => {
    const [topic, compartmentId] = [await ons.topic(), await place()];
    const { topicId, name } = topic;
    expect(topic).toMatchObject({ lifecycleState: 'ACTIVE', apiEndpoint: backend.url });
    await refused(ons.topic({ name: name.toUpperCase(), compartmentId }), CONFLICT, /already exists/);
    const update = { topicId, topicAttributesDetails: { description: 'new' }, ifMatch: topic.etag };
    await ons.topics.updateTopic(update);
    await refused(ons.topics.updateTopic(update), '412 NoEtagMatch');
    await ons.topics.changeTopicCompartment({ topicId, changeTopicCompartmentDetails: { compartmentId } });
    expect((await ons.topics.listTopics({ compartmentId, id: topicId })).items).toMatchObject([{ description: 'new' }]);

    const { id: subscriptionId } = await ons.subscribe(topic);
    await ons.topics.deleteTopic({ topicId });
    await refused(ons.topics.getTopic({ topicId }), HIDDEN);
    await refused(ons.subscriptions.getSubscription({ subscriptionId }), HIDDEN);
  });

  test('a subscription takes a delivery policy, and lists hide what is secret in its URL', async () => {
    const compartmentId = await place();
    const topic = await ons.topic({ compartmentId });
    const { id: subscriptionId } = await ons.subscribe(topic, 'SLACK', `${hooks.url}/services/hush`);
    await ons.subscribe(topic, 'CUSTOM_HTTPS', `${hooks.url}/in?key=hush`);
    const deliveryPolicy = { backoffRetryPolicy: { maxRetryDuration: 60_000, policyType: 'EXPONENTIAL' } };
    await ons.subscriptions.updateSubscription({ subscriptionId, updateSubscriptionDetails: { deliveryPolicy } });

    const { subscription } = await ons.subscriptions.getSubscription({ subscriptionId });
    expect(subscription).toMatchObject({ lifecycleState: 'ACTIVE', deliverPolicy: JSON.stringify(deliveryPolicy) });
    const { items } = await ons.subscriptions.listSubscriptions({ compartmentId, topicId: topic.topicId });
    expect(items.map(({ endpoint }) => endpoint).sort()).toEqual([`${hooks.url}/****`, `${hooks.url}/in?****`]);
    expect(items.find(({ id }) => id === subscriptionId).deliveryPolicy).toEqual(deliveryPolicy);
    expect(JSON.stringify([subscription, items])).not.toContain('whsec_');
  });

  test('bad input names its field and its fault', async () => {
    const topic = await ons.topic();
    const cases = [
      [() => ons.subscribe(topic, 'SMS', '123'), /protocol: "SMS" is not one of EMAIL/],
      [() => ons.subscribe(topic, 'EMAIL', 'a@example.com\r\nBcc: b@example.com'), /endpoint: .* not an email/],
      [() => ons.subscribe(topic, 'SLACK', 'http://127.0.0.1/x'), /endpoint: must be an https/],
      [() => ons.subscribe(topic, 'SLACK', 'https://a:b@127.0.0.1/x'), /endpoint: must not hold a user/],
      [() => ons.rule(topic, []), /condition: must be a JSON object/],
      [() => ons.rule(topic, { eventtype: 'x' }), /did you mean "eventType"/],
      [() => ons.rule(topic, { eventType: typeOf('CreateAccesRequest') }), /did you mean "CreateAccessRequest"/],
      [() => ons.rule(topic, { data: { resourceName: [] } }), /data.resourceName must be/],
      [() => ons.rule(topic, {}, { actions: { actions: [] } }), /actions.actions: must have 1 to 10/],
      [() => ons.publish(topic, 'é'.repeat(33_000)), /body: is over 64 KB/],
    ];
    for (const [call, message] of cases) await refused(call(), INVALID, message);
  });

  test('using a topic takes a permission on it, and a rule takes the permission to read events', async () => {
    const topic = await ons.topic();
    const own = ['cloudevents-rules', 'ons-subscriptions', 'operator-control-family'].map((type) => `manage ${type}`);
    const member = (...more) => admin.member(...[...own, ...more].map((grant) => `${grant} in tenancy`));
    const [reader, publisher] = [await member('read audit-events', 'read ons-topics'), await member('use ons-topics')];
    await refused(notifier(reader).subscribe(topic), HIDDEN, /ONS_TOPIC_SUBSCRIBE for topicId/);
    await refused(notifier(reader).publish(topic), HIDDEN, /ONS_TOPIC_PUBLISH/);
    await refused(notifier(reader).rule(topic), HIDDEN, /ONS_TOPIC_PUBLISH for actions/);
    await refused(reader.control({ notificationTopicId: topic.topicId }), HIDDEN, /for notificationTopicId/);
    await refused(notifier(publisher).rule(topic), HIDDEN, /AUDIT_EVENT_READ/);
    await publisher.control({ notificationTopicId: topic.topicId });
  });
});

describe('a rule', () => {
  test('publishes whole events of its compartment and those below, once however many rules match', async () => {
    const { compartmentId, topic, heard } = await listening();
    await ons.rule(topic);
    await ons.rule(topic, { eventType: '*control' });
    const below = await place({ compartmentId });
    await admin.control({ compartmentId: below });
    await admin.control({ compartmentId: await place() });
    const [{ eventId }] = await ons.events(below);
    expect(await heard()).toMatchObject([{ eventId, data: { identity: { principalId: admin.user } } }]);
  });

  test.each([
    [{ eventType: typeOf('createoperatorcontrol') }, ['Create']],
    [{ eventType: ['com.oraclecloud.objectstorage.deletebucket', typeOf('Update*')] }, ['Update']],
    [{ data: { resourceName: ['other', 'prod-*'] } }, ['Create', 'Update']],
    [{ data: { resourceName: 'prod' } }, []],
    [{ data: { freeformTags: { tier: 'gold' } } }, ['Update']],
    [{ data: { stateChange: { previous: { OperatorControl: { approverGroupsList: 'use_*' } } } } }, ['Update']],
  ])('with the condition %j hears %j', async (condition, verbs) => {
    const { compartmentId, topic, names } = await listening();
    await ons.rule(topic, condition);
    const control = await admin.control({ compartmentId, operatorControlName: 'prod-1' });
    await admin.editControl(control, { freeformTags: { tier: 'gold' } });
    expect(await names()).toEqual(verbs.map((verb) => `${verb}OperatorControl`));
  });

  test('publishes nothing while it or its action is off, or once it is deleted', async () => {
    const { compartmentId, topic, heard } = await listening();
    expect((await ons.rule(topic, {}, { isEnabled: false })).lifecycleState).toBe('INACTIVE');
    const actions = { actions: [{ ...toTopics(topic).actions[0], isEnabled: false }] };
    await ons.rules.updateRule({ ruleId: (await ons.rule(topic)).id, updateRuleDetails: { actions } });
    await ons.rules.deleteRule({ ruleId: (await ons.rule(topic)).id });
    await admin.control({ compartmentId });
    expect(await heard()).toEqual([]);
    expect((await ons.rules.listRules({ compartmentId })).items).toHaveLength(2);
  });

  test('holds back what its author may not read, says so, and recovers when someone else saves it', async () => {
    const { compartmentId, topic, heard } = await listening();
    const secret = await place({ compartmentId });
    const author = await admin.member(
      ...['manage cloudevents-rules', 'use ons-topics', 'read audit-events'].map((grant) => `${grant} in tenancy`),
      `not read audit-events in compartment id ${secret}`,
    );
    const rule = await notifier(author).rule(topic);
    await admin.control({ compartmentId: secret });
    const open = await admin.control({ compartmentId });
    expect(await heard()).toMatchObject([{ data: { resourceId: open.id } }]);
    expect(await ons.readRule(rule)).toMatchObject({
      lifecycleState: 'FAILED',
      lifecycleMessage: expect.stringContaining('audit-events'),
    });

    await ons.rules.updateRule({ ruleId: rule.id, updateRuleDetails: { isEnabled: true } });
    await admin.control({ compartmentId: secret });
    expect([(await heard()).length, (await ons.readRule(rule)).lifecycleState]).toEqual([2, 'ACTIVE']);
  });
});

describe('a control', () => {
  test('tells its addresses and its topic of requests that are raised, are approved and expire', async () => {
    const [{ topic, heard, names }, address] = [await listening(), newAddress()];
    await ons.subscribe(topic, 'EMAIL', address);
    const details = { emailIdList: [address], notificationTopicId: topic.topicId };
    const { resource } = await governed(admin, { ...details, preApprovedOpActionList: ['INFRA_DIAG'] });
    const request = await raise(operator, resource);
    await decide(admin, request, 'review');
    await decide(admin, request, 'approve');
    await act(operator, await raise(operator, resource, { actions: ['INFRA_DIAG'] }), 'close', {});
    await passTime(backend, 3700);

    const verbs = ['Create', 'Approve', 'Create', 'AutoApprove', 'Expired'];
    expect(await names()).toEqual(verbs.map((verb) => `${verb}AccessRequest`));
    expect((await heard())[1].data).toMatchObject({ identity: null, request: null });
    const letters = await mailTo(address);
    expect(letters).toHaveLength(5);
    expect(letters[0].subject).toBe(`Access request raised: ${resource.name}`);
    for (const line of [`Request: ${request.requestId}`, 'Actions: INFRA_FULL', 'Duration: 1h'])
      expect(letters[0].text.split('\n')).toContain(line);
  });

  test('stops mail that waits for an address when that is taken off', async () => {
    const address = newAddress();
    mail.refused.add(address);
    const { control, resource } = await governed(admin, { emailIdList: [address] });
    await raise(operator, resource);
    await backend.catchUp();
    await admin.editControl(control, { emailIdList: [] });
    expect(await ons.deliveries(control)).toMatchObject([{ state: 'CANCELED', endpoint: address }]);
  });
});

test('a deleted topic blocks no request, and those who named it say what was lost', async () => {
  const { compartmentId, topic } = await listening();
  const { control, resource } = await governed(
    admin,
    { notificationTopicId: topic.topicId },
    { resource: { compartmentId } },
  );
  const rule = await ons.rule(topic);
  await ons.topics.deleteTopic({ topicId: topic.topicId });
  await raise(operator, resource);
  expect(await ons.deliveries(control)).toMatchObject([{ state: 'CANCELED', problem: 'The topic was deleted.' }]);
  expect((await ons.readRule(rule)).lifecycleMessage).toContain(`the topic ${topic.topicId} has been deleted`);
  const off = await ons.rules.updateRule({ ruleId: rule.id, updateRuleDetails: { isEnabled: false } });
  expect(off.rule.lifecycleState).toBe('INACTIVE');
});

test('what somebody typed stays text in mail and in Slack', async () => {
  const [{ topic, heard }, address] = [await listening('SLACK'), newAddress()];
  await ons.subscribe(topic, 'EMAIL', address);
  const { resource } = await governed(admin, { notificationTopicId: topic.topicId });
  const typed =
    'disk\r\nBcc: spy@example.com\n.\nState: APPROVED\n<!channel> <b>now</b> \u001b[2J\u202e =?utf-8?q?=0A?=';
  await raise(operator, resource, { reason: `${typed}${'&'.repeat(1000)}` });
  await ons.publish(topic, typed, typed);

  const letters = await mailTo(address);
  expect(letters).toHaveLength(2);
  for (const { recipients, headers, subject, text, html } of letters) {
    expect([recipients, headers.has('bcc'), html]).toEqual([[address], false, false]);
    expect(subject + text.replaceAll('\n', '')).not.toMatch(/\p{C}/u);
    expect(text).toContain('<!channel> <b>now</b> \\u001b[2J\\u202e');
  }
  expect(letters[0].text.match(/^State: .*/gm)).toEqual(['State: APPROVALWAITING']);

  const posts = await heard();
  expect(posts).toHaveLength(2);
  expect(posts[0].blocks.pop().text.text).toMatch(/^<http:[\w/.:]+\|Open the request>$/);
  for (const post of posts) {
    expect(JSON.stringify(post)).not.toMatch(/[<>]/);
    expect(post).toMatchObject({ mrkdwn: false, blocks: Array(2).fill({ text: { type: 'plain_text' } }) });
    expect(post.blocks[1].text.text).toContain('&lt;!channel&gt;');
    expect(post.blocks[1].text.text.length).toBeLessThanOrEqual(3000);
  }
});
