import { AuditClient } from 'oci-audit';
import * as common from 'oci-common';
import { EventsClient } from 'oci-events';
import { NotificationControlPlaneClient, NotificationDataPlaneClient } from 'oci-ons';
import { unique } from './sdk';

const CLIENTS = {
  audit: AuditClient,
  topics: NotificationControlPlaneClient,
  subscriptions: NotificationDataPlaneClient,
  rules: EventsClient,
};
const YEAR = 365 * 86_400_000;

export const toTopics = (...topics) => ({
  actions: topics.map(({ topicId }) => ({ actionType: 'ONS', topicId, isEnabled: true })),
});

/** Oracle's clients for events and notifications, signing as one of the callers of `sdk.ts`. */
class Notifier {
  constructor(private caller) {
    const { tenancy, user, fingerprint, privateKey } = caller.client.profile;
    const pem = privateKey.export({ type: 'pkcs8', format: 'pem' });
    const authenticationDetailsProvider = new common.SimpleAuthenticationDetailsProvider(
      ...[tenancy, user, fingerprint, pem, null, common.Region.fromRegionId('local')],
    );
    const settings = { retryConfiguration: common.NoRetryConfigurationDetails };
    for (const [name, SdkClient] of Object.entries(CLIENTS)) {
      this[name] = Object.assign(new SdkClient({ authenticationDetailsProvider }, settings), {
        endpoint: caller.endpoint,
      });
    }
  }

  async events(compartmentId, request = {}) {
    const span = { startTime: new Date(0), endTime: new Date(Date.now() + YEAR) };
    const found = [];
    for await (const event of this.audit.listEventsRecordIterator({ compartmentId, ...span, ...request }))
      found.push(event);
    return found;
  }

  async topic(details = {}) {
    const createTopicDetails = { compartmentId: this.caller.tenancy, name: unique('topic'), ...details };
    return (await this.topics.createTopic({ createTopicDetails })).notificationTopic;
  }

  async subscribe({ topicId, compartmentId }, protocol = 'CUSTOM_HTTPS', endpoint = 'https://127.0.0.1:1/hook') {
    const createSubscriptionDetails = { topicId, compartmentId, protocol, endpoint };
    return (await this.subscriptions.createSubscription({ createSubscriptionDetails })).subscription;
  }

  async rule(topic, condition = {}, details = {}) {
    const createRuleDetails = {
      compartmentId: topic.compartmentId,
      displayName: unique('rule'),
      isEnabled: true,
      condition: JSON.stringify(condition),
      actions: toTopics(topic),
      ...details,
    };
    return (await this.rules.createRule({ createRuleDetails })).rule;
  }

  async readRule({ id }) {
    return (await this.rules.getRule({ ruleId: id })).rule;
  }

  async publish({ topicId }, body = 'hello', title = undefined) {
    return (await this.subscriptions.publishMessage({ topicId, messageDetails: { title, body } })).publishResult;
  }

  deliveries({ id, topicId }) {
    return this.caller.client.list(`/opctl/v1/${topicId ? 'subscriptions' : 'operatorControls'}/${id}/deliveries`, {});
  }
}

export const notifier = (caller) => new Notifier(caller);
