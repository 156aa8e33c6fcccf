import { EVENTS_SERVICE, NOTIFICATION_SERVICE } from '../api';
import { RETRY_DURATION } from '../delivery-policy';
import type { Field, Fields } from '../fields';
import { FORMATS } from '../formats';
import {
  CHANGE_COMPARTMENT,
  COMPARTMENT_ID,
  DESCRIPTION,
  ID,
  type Kind,
  rule,
  SIMPLE_STATE,
  stateField,
  TAGS,
  TIME_CREATED,
} from './kind';

const ETAG = { type: 'string', mode: 'computed', description: 'Changes whenever it does.' } as const satisfies Field;
const TOPIC_ID = { type: 'string', mode: 'required', format: 'ocid', refersTo: 'notification_topic' } as const;

// These objects give nobody access to a machine, wherever they are and however they are tagged.
const PLACE = { ...COMPARTMENT_ID, impact: 'notice' } as const;
const NOTIFYING_TAGS = { ...TAGS, definedTags: { ...TAGS.definedTags, impact: 'notice' } } as const;

export const TOPIC = {
  name: 'notification_topic',
  plural: 'notification_topics',
  shortName: 'topic',
  description: 'Passes each message on to its subscriptions. Deleting it deletes them.',
  service: NOTIFICATION_SERVICE,
  path: '/topics',
  identity: ['name'],
  oracleType: 'oci_ons_notification_topic',
  filters: { id: 'id', name: 'name', lifecycleState: 'lifecycleState' },
  move: CHANGE_COMPARTMENT,
  fields: {
    name: {
      type: 'string',
      mode: 'required',
      immutable: true,
      format: 'name',
      description: 'Unique in the tenancy, ignoring case.',
      impact: 'notice',
    },
    compartmentId: PLACE,
    description: DESCRIPTION,
    ...NOTIFYING_TAGS,
    id: ID,
    topicId: { ...ID, description: 'The same as `id`.' },
    apiEndpoint: { type: 'string', mode: 'computed', description: 'Where to publish to it: the backend.' },
    etag: ETAG,
    lifecycleState: SIMPLE_STATE,
    timeCreated: TIME_CREATED,
  },
} as const satisfies Kind;

/** The URL may be a secret, so no message repeats it. */
function webhookProblem(text: string): string | undefined {
  const url = URL.canParse(text) && !/[\s\p{C}]/u.test(text) ? new URL(text) : undefined;
  if (url?.protocol !== 'https:') return 'must be an https:// URL';
  return url.username || url.password ? 'must not hold a user or password: verify the signature instead' : undefined;
}

const SUBSCRIPTION_FIELDS = {
  topicId: {
    ...TOPIC_ID,
    immutable: true,
    description: 'The topic. Subscribing takes `use ons-topics`.',
    impact: 'notice',
  },
  compartmentId: PLACE,
  protocol: {
    type: 'string',
    mode: 'required',
    immutable: true,
    values: ['EMAIL', 'CUSTOM_HTTPS', 'SLACK'],
    description: 'How messages are sent.',
    impact: 'notice',
  },
  endpoint: {
    type: 'string',
    mode: 'required',
    immutable: true,
    sensitive: true,
    maxLength: 512,
    description: "An email address or an `https://` URL. Lists hide the query of a URL, and the path of Slack's.",
    impact: 'notice',
  },
  // Oracle's API returns the policy as text under this name, and takes it as an object under the next.
  deliverPolicy: {
    type: 'string',
    mode: 'optional',
    attribute: 'delivery_policy',
    format: 'deliveryPolicy',
    maxLength: 1024,
    description: 'JSON that limits how long a message is retried. Without it, retries never end.',
    impact: 'notice',
  },
  deliveryPolicy: {
    type: 'object',
    mode: 'optional',
    apiOnly: true,
    description: 'The same, as an object.',
    fields: {
      backoffRetryPolicy: {
        type: 'object',
        mode: 'optional',
        description: 'How to retry.',
        fields: {
          maxRetryDuration: { type: 'integer', mode: 'required', ...RETRY_DURATION, description: 'In milliseconds.' },
          policyType: { type: 'string', mode: 'optional', values: ['EXPONENTIAL'], description: 'How waits grow.' },
        },
      },
    },
    impact: 'notice',
  },
  metadata: {
    ...DESCRIPTION,
    apiOnly: true,
    detail: true,
    description: 'Stored, and without effect.',
    written: undefined,
  },
  ...NOTIFYING_TAGS,
  id: ID,
  etag: ETAG,
  lifecycleState: stateField(['ACTIVE', 'DELETED']),
  createdTime: { type: 'integer', mode: 'assigned', description: 'When it was created, in milliseconds since 1970.' },
} as const satisfies Fields;

export const SUBSCRIPTION = {
  name: 'subscription',
  plural: 'subscriptions',
  description: "Sends a topic's messages to one address or URL. It is active at once, without confirmation.",
  service: NOTIFICATION_SERVICE,
  path: '/subscriptions',
  identity: ['topicId', 'protocol', 'endpoint'],
  oracleType: 'oci_ons_subscription',
  filters: { topicId: 'topicId' },
  move: CHANGE_COMPARTMENT,
  fields: SUBSCRIPTION_FIELDS,
  rules: [
    rule(SUBSCRIPTION_FIELDS, ['protocol', 'endpoint'], ({ protocol, endpoint }) => {
      const message = protocol === 'EMAIL' ? FORMATS.email.problem(endpoint) : webhookProblem(endpoint);
      return message ? [{ path: ['endpoint'], message }] : [];
    }),
  ],
} as const satisfies Kind;

const RULE_STATE = stateField(['ACTIVE', 'INACTIVE', 'FAILED', 'DELETED']);
const RULE_MESSAGE = { type: 'string', mode: 'computed', description: 'Why it has held an event back.' } as const;

export const EVENTS_RULE = {
  name: 'events_rule',
  plural: 'events_rules',
  shortName: 'rule',
  description: 'Publishes matching events of its compartment, and of those below it, to topics.',
  service: EVENTS_SERVICE,
  path: '/rules',
  identity: ['compartmentId', 'displayName'],
  oracleType: 'oci_events_rule',
  filters: { displayName: 'displayName', lifecycleState: 'lifecycleState' },
  unsettled: { pending: [], failed: ['FAILED'] },
  move: CHANGE_COMPARTMENT,
  fields: {
    displayName: {
      type: 'string',
      mode: 'required',
      format: 'displayName',
      description: 'It need not be unique.',
      impact: 'none',
    },
    compartmentId: PLACE,
    description: DESCRIPTION,
    isEnabled: { type: 'boolean', mode: 'required', description: 'Whether it publishes anything.', impact: 'notice' },
    condition: {
      type: 'string',
      mode: 'required',
      format: 'eventCondition',
      maxLength: 4096,
      description: 'A JSON object shaped like the events to match; `{}` matches all.',
      impact: 'notice',
    },
    actions: {
      type: 'object',
      mode: 'required',
      detail: true,
      description: 'Where matching events go.',
      fields: {
        actions: {
          type: 'objects',
          mode: 'required',
          minItems: 1,
          maxItems: 10,
          description: 'One for each topic, up to 10.',
          fields: {
            actionType: { type: 'string', mode: 'required', values: ['ONS'], description: 'Publishes to a topic.' },
            topicId: { ...TOPIC_ID, description: 'The topic. Naming it takes `use ons-topics`.' },
            isEnabled: { type: 'boolean', mode: 'required', description: 'Whether this action is taken.' },
            description: DESCRIPTION,
            id: { ...ID, mode: 'computed', apiOnly: true },
            lifecycleState: { ...RULE_STATE, apiOnly: true },
            lifecycleMessage: { ...RULE_MESSAGE, apiOnly: true },
          },
        },
      },
      impact: 'notice',
    },
    ...NOTIFYING_TAGS,
    id: ID,
    lifecycleState: RULE_STATE,
    lifecycleMessage: { ...RULE_MESSAGE, detail: true },
    timeCreated: TIME_CREATED,
  },
} as const satisfies Kind;
