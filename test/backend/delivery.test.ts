import { once } from 'node:events';
import { createServer } from 'node:net';
import { Webhook } from 'standardwebhooks';
import { testBackend } from '../support/backend';
import { afterFile } from '../support/files';
import { notifier } from '../support/notifications';
import { mailServer, webhookServer, webhookSettings } from '../support/receivers';
import { CONFLICT, HIDDEN, refused } from '../support/sdk';

/** A backend with a topic, and a clock that moves only when it is told to. */
async function post(delivery = { webhooks: webhookSettings() }) {
  let now = Date.now();
  const options = { delivery, clock: () => new Date(now) };
  const backend = await testBackend(options);
  const ons = notifier(backend.admin);
  const topic = await ons.topic();
  return {
    ...{ backend, ons, topic },
    hook: (url) => ons.subscribe(topic, 'CUSTOM_HTTPS', url),
    another: (changes) => testBackend({ ...options, home: backend.home, database: backend.database, ...changes }),
    send: async (body) => (await ons.publish(topic, body), backend.catchUp()),
    wait: (seconds, runner = backend) => ((now += seconds * 1000), runner.catchUp()),
  };
}

const failWith = (status, headers) => (response) => response.writeHead(status, headers).end();
const bodiesAt = ({ received }) => received.map(({ json }) => json.body);
const hang = () => undefined;

describe('a webhook', () => {
  test('is signed, and with both secrets for a day after a rotation', async () => {
    const [{ backend, ons, topic, hook, send, wait }, receiver] = [await post(), await webhookServer()];
    const path = `/subscriptions/${(await hook(receiver.url)).id}`;
    const { secret: old } = await backend.admin.own('GET', `${path}/signingSecret`);
    const verify = (secret, index, suffix = '') =>
      new Webhook(secret).verify(receiver.received[index].body + suffix, receiver.received[index].headers);
    await send('één');
    expect(verify(old, 0)).toMatchObject({ body: 'één', messageId: receiver.received[0].headers['webhook-id'] });
    expect(() => verify(old, 0, ' ')).toThrow();

    const reader = await backend.admin.member('read ons-family in tenancy');
    await refused(reader.own('GET', `${path}/signingSecret`), HIDDEN);
    const { id } = await ons.subscribe(await ons.topic(), 'EMAIL', 'a@example.com');
    await refused(backend.admin.own('GET', `/subscriptions/${id}/signingSecret`), CONFLICT, /sends mail/);

    const { secret } = await backend.admin.own('POST', `${path}/actions/rotateSigningSecret`);
    receiver.answer = failWith(500);
    const { messageId } = await ons.publish(topic);
    await backend.catchUp();
    expect([verify(old, 1), verify(secret, 1)]).toMatchObject([{ messageId }, { messageId }]);
    expect(() => verify(secret, 0)).toThrow();
    await wait(24 * 3600);
    const { headers, body } = receiver.received[2];
    const time = new Date(headers['webhook-timestamp'] * 1000);
    expect(headers['webhook-signature']).toBe(new Webhook(secret).sign(messageId, time, body));
  });

  test('follows no redirect', async () => {
    const [{ ons, hook, send }, first, second] = [await post(), await webhookServer(), await webhookServer()];
    first.answer = failWith(307, { location: second.url });
    const subscription = await hook(first.url);
    await send();
    expect((await ons.deliveries(subscription))[0].problem).toMatch(/307, and redirects are not followed/);
    expect(second.connections).toBe(0);
  });

  test.each(['', 'private 127.0.0.2'])(
    'does not connect to loopback, however spelled, with %j allowed',
    async (allowed) => {
      const [{ ons, hook, send }, receiver] = [
        await post({ webhooks: webhookSettings(allowed) }),
        await webhookServer(),
      ];
      const hosts = ['127.0.0.1', 'localhost', '2130706433', '0x7f.1', '[::ffff:127.0.0.1]', '[::1]'];
      const subscriptions = await Promise.all(hosts.map((host) => hook(`https://${host}:${receiver.port}/`)));
      await send();
      for (const subscription of subscriptions)
        expect((await ons.deliveries(subscription))[0].problem).toContain('--webhook-allow does not cover it');
      expect(receiver.connections).toBe(0);
    },
  );

  test.each([
    ['127.0.0.1', { ca: undefined }, /self.signed/],
    ['localhost', {}, /does not match certificate/],
  ])('to %s sends nothing if the certificate does not hold', async (host, changes, problem) => {
    const { ons, hook, send } = await post({ webhooks: { ...webhookSettings('127.0.0.1'), ...changes } });
    const receiver = await webhookServer();
    const subscription = await hook(`https://${host}:${receiver.port}/`);
    await send();
    expect((await ons.deliveries(subscription))[0].problem).toMatch(problem);
    expect(receiver.received).toEqual([]);
  });
});

describe('mail', () => {
  const login = { user: 'opctl', pass: 'correct horse' };
  async function mailOnce(server, changes) {
    const { ons, topic, send } = await post({ mail: { ...server.settings, ...changes } });
    const subscription = await ons.subscribe(topic, 'EMAIL', 'a@example.com');
    await send();
    return (await ons.deliveries(subscription))[0];
  }

  test.each(['starttls', 'tls'])('goes out with %s and a password', async (encryption) => {
    const server = await mailServer({ secure: encryption === 'tls', authOptional: false });
    const { state, messageId } = await mailOnce(server, { encryption, login });
    expect(state).toBe('DELIVERED');
    expect(server.received).toMatchObject([{ secure: true, user: 'opctl', messageId: `<${messageId}@example.com>` }]);
  });

  test.each([
    [{ disabledCommands: ['STARTTLS'], allowInsecureAuth: true }, { login }, /STARTTLS/],
    [{}, { ca: undefined }, /self.signed/],
    [{}, { login: { ...login, pass: 'wrong' } }, /Wrong password/],
    [{}, { port: 1 }, /ECONNREFUSED/],
  ])('waits, and says why, with the server %j and the settings %j', async (options, changes, problem) => {
    const server = await mailServer(options);
    expect(await mailOnce(server, changes)).toMatchObject({
      state: 'PENDING',
      problem: expect.stringMatching(problem),
    });
    expect(server.received).toEqual([]);
  });

  test('waits for a mail server to be set, and a refused address holds up no other', async () => {
    const [{ backend, ons, topic, send, another, wait }, server] = [await post({}), await mailServer()];
    server.refused.add('gone@example.com');
    for (const address of ['gone@example.com', 'here@example.com']) await ons.subscribe(topic, 'EMAIL', address);
    await send();
    expect(backend.log).toContainEqual(expect.objectContaining({ reason: expect.stringContaining('OPCTL_SMTP_URL') }));
    await backend.close();
    await wait(5, await another({ delivery: { mail: server.settings } }));
    expect(server.received).toMatchObject([{ recipients: ['here@example.com'] }]);
  });

  test('to a server that never answers does not keep the backend from stopping', async () => {
    const silent = createServer((socket) => socket.on('error', hang).resume()).listen(0, '127.0.0.1');
    await once(silent, 'listening');
    afterFile(() => silent.close());
    const mail = { host: '127.0.0.1', port: silent.address().port, encryption: 'none', from: 'opctl@example.com' };
    const { backend, ons, topic } = await post({ mail });
    await ons.subscribe(topic, 'EMAIL', 'a@example.com');
    await Promise.all([once(silent, 'connection'), ons.publish(topic)]);
    await backend.close();
    expect(backend.log).toMatchObject([{ reason: 'the backend was stopped' }]);
  });
});

describe('the outbox', () => {
  test('tries again after growing waits until the message arrives, under the same id', async () => {
    const [{ backend, ons, hook, send, wait }, receiver] = [await post(), await webhookServer()];
    const { answer } = receiver;
    receiver.answer = failWith(503);
    const subscription = await hook(`${receiver.url}/?key=hush`);
    await send();
    const counts = [];
    for (const seconds of [4, 1, 9, 1, 19, 1]) counts.push((await wait(seconds), receiver.received.length));
    expect(counts).toEqual([1, 2, 2, 3, 3, 4]);
    receiver.answer = answer;
    await wait(40);
    await wait(100);
    expect(await ons.deliveries(subscription)).toMatchObject([{ state: 'DELIVERED', attempts: 5 }]);
    expect(new Set(receiver.received.map(({ headers }) => headers['webhook-id'])).size).toBe(1);
    expect(backend.log).toMatchObject([{ reason: 'the receiver answered 503', endpoint: `${receiver.url}/?****` }]);
  });

  test('keeps a message that has outlasted its policy, and sends it on request', async () => {
    const [{ backend, ons, hook, send, wait }, receiver] = [await post(), await webhookServer()];
    const { answer } = receiver;
    receiver.answer = (response, request) =>
      (receiver.received.length === 1 ? answer : failWith(400))(response, request);
    const subscription = await hook(receiver.url);
    const updateSubscriptionDetails = { deliveryPolicy: { backoffRetryPolicy: { maxRetryDuration: 3000 } } };
    await ons.subscriptions.updateSubscription({ subscriptionId: subscription.id, updateSubscriptionDetails });
    await send('refused');
    await send('not held up by it');
    await wait(3);
    await wait(100);
    expect(await ons.deliveries(subscription)).toMatchObject([
      { state: 'FAILED', attempts: 2 },
      { state: 'DELIVERED' },
    ]);
    receiver.answer = answer;
    const retried = await backend.admin.own('POST', `/subscriptions/${subscription.id}/actions/retryDeliveries`);
    await backend.catchUp();
    expect([retried, bodiesAt(receiver).at(-1)]).toEqual([{ count: 1 }, 'refused']);
    expect((await ons.deliveries(subscription))[0].state).toBe('DELIVERED');
  });

  test('sends nothing more to a subscription that has been deleted', async () => {
    const [{ ons, hook, send, wait }, receiver] = [await post(), await webhookServer()];
    receiver.answer = failWith(503);
    const { id: subscriptionId } = await hook(receiver.url);
    await send();
    await ons.subscriptions.deleteSubscription({ subscriptionId });
    await wait(100);
    expect(receiver.received).toHaveLength(1);
  });

  test('serves others while receivers hang, and after a restart those get everything', async () => {
    const { backend, ons, topic, hook, another, wait } = await post();
    const [dead, live] = [await webhookServer(), await webhookServer()];
    const { answer } = dead;
    dead.answer = hang;
    for (let index = 0; index < 10; index++) await hook(`${dead.url}/${index}`);
    await hook(live.url);
    for (const body of ['1', '2', '3']) await ons.publish(topic, body);
    await Promise.all([live.arrived(3), dead.arrived(10)]);
    expect([bodiesAt(live), bodiesAt(dead), backend.log]).toEqual([['1', '2', '3'], Array(10).fill('1'), []]);

    await backend.close();
    dead.answer = answer;
    await wait(5, await another());
    expect(bodiesAt(dead).slice(10).sort().join('')).toBe(['1', '2', '3'].map((body) => body.repeat(10)).join(''));
    expect(live.received).toHaveLength(3);
  });

  test('does not send a message again while it is sending it, even if the clock jumps', async () => {
    const [{ ons, topic, hook, wait }, receiver] = [await post(), await webhookServer()];
    const held = new Promise((resolve) => (receiver.answer = resolve));
    const subscription = await hook(receiver.url);
    await ons.publish(topic);
    const response = await held;
    const settled = wait(120);
    // Any write wakes the courier.
    await ons.topic();
    await ons.topic();
    response.end();
    await settled;
    expect(await ons.deliveries(subscription)).toMatchObject([{ state: 'DELIVERED', attempts: 1 }]);
  });

  // Two SQLite connections in one process would block each other.
  if (!globalThis.USES_POSTGRES) return;

  test('is shared by replicas, which send each message once and in order', async () => {
    const [{ backend, topic, hook, another }, receiver] = [await post(), await webhookServer()];
    const replicas = [backend, await another(), await another()];
    const paths = ['/a', '/b', '/c', '/d'];
    for (const path of paths) await hook(receiver.url + path);
    const bodies = Array.from({ length: 15 }, (_, index) => String(index));
    for (const body of bodies) {
      await notifier(replicas[body % 3].admin).publish(topic, body);
      for (const replica of replicas) void replica.catchUp();
    }
    await receiver.arrived(60);
    await Promise.all(replicas.map((replica) => replica.catchUp()));
    for (const path of paths)
      expect(bodiesAt({ received: receiver.received.filter((each) => each.path === path) })).toEqual(bodies);
  });

  test('passes to another replica once the lease of one that is stuck has run out', async () => {
    const [{ ons, topic, hook, another, wait }, receiver] = [await post(), await webhookServer()];
    const { answer } = receiver;
    receiver.answer = hang;
    await hook(receiver.url);
    await ons.publish(topic);
    await receiver.arrived(1);
    receiver.answer = answer;
    const replica = await another();
    await wait(59, replica);
    expect(receiver.received).toHaveLength(1);
    await wait(1, replica);
    expect(await receiver.arrived(2)).toHaveLength(2);
  });
});
