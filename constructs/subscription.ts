import { Construct } from 'constructs';
import { lowerObject } from '../src/intent/lower';
import { deliveryPolicyOf } from '../src/model/delivery-policy';
import { durationProblem, parseDuration } from '../src/model/duration';
import { SUBSCRIPTION } from '../src/model/kinds';
import type { ICompartment } from './compartment';
import { refuse, type TagProps } from './internal/declare';
import { resolverOf } from './internal/resolver';
import type { INotificationTopic } from './notification-topic';

const PROTOCOLS = { email: 'EMAIL', webhook: 'CUSTOM_HTTPS', slack: 'SLACK' } as const;

/** An address or an `https://` URL. Slack's URL is a secret: pass it as a sensitive Terraform variable. */
export type Receiver = { readonly email: string } | { readonly webhook: string } | { readonly slack: string };

export interface SubscriptionProps extends TagProps {
  readonly topic: INotificationTopic;
  readonly to: Receiver;
  /** How long a message is retried, as in `2h`. Default: until it arrives. */
  readonly retryFor?: string;
  /** Default: that of the topic, or the tenancy where that is not known. */
  readonly compartment?: ICompartment;
}

/** Sends a topic's messages to one receiver. */
export class Subscription extends Construct {
  readonly id: string;

  constructor(scope: Construct, id: string, props: SubscriptionProps) {
    super(scope, id);
    const { topic, to, retryFor } = props;
    const [receiver, ...others] = Object.entries(to) as [keyof typeof PROTOCOLS, string][];
    if (!receiver || others.length > 0 || !Object.hasOwn(PROTOCOLS, receiver[0])) {
      refuse(this, 'to: must have exactly one of email, webhook and slack');
    }
    const problem = retryFor !== undefined && durationProblem(retryFor);
    if (problem) refuse(this, `retryFor: ${problem}`);
    const values = {
      topicId: topic.id,
      protocol: PROTOCOLS[receiver[0]],
      endpoint: receiver[1],
      deliverPolicy: retryFor && deliveryPolicyOf(Number(parseDuration(retryFor)) * 1000),
    };
    const compartment = props.compartment ?? topic.compartment;
    this.id = lowerObject(resolverOf(this), SUBSCRIPTION, { ...props, compartment }, { values }).id;
  }
}
