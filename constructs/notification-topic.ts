import { Construct, type IConstruct } from 'constructs';
import { TOPIC } from '../src/model/kinds';
import * as bindings from './bindings/generated';
import { Compartment, type ICompartment } from './compartment';
import { declare, type TagProps } from './internal/declare';
import { reference } from './internal/reference';

export interface INotificationTopic extends IConstruct {
  /** Its OCID. */
  readonly id: string;
  /** Its compartment, if this stack knows it. */
  readonly compartment?: ICompartment;
}

export interface NotificationTopicProps extends TagProps {
  /** Unique in the tenancy. Default: the construct's id. */
  readonly name?: string;
  /** Default: none. */
  readonly description?: string;
  /** Default: the tenancy. */
  readonly compartment?: ICompartment;
}

/** Passes what controls and rules publish on to its subscriptions. */
export class NotificationTopic extends Construct implements INotificationTopic {
  /** Refers to a topic that exists already. */
  static fromId(scope: Construct, id: string, ocid: string): INotificationTopic {
    return reference(scope, id, { id: ocid });
  }

  readonly id: string;
  readonly compartment: ICompartment;

  constructor(scope: Construct, id: string, props: NotificationTopicProps = {}) {
    super(scope, id);
    const { name = id, description, tags, definedTags } = props;
    this.compartment = props.compartment ?? Compartment.tenancy(this);
    const input = { name, description, compartmentId: this.compartment.id, tags, definedTags };
    this.id = declare(this, TOPIC, bindings.OpctlNotificationTopic, input).id;
  }
}
