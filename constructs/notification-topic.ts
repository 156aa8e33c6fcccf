import { Construct, type IConstruct } from 'constructs';
import { lowerObject } from '../src/intent/lower';
import { TOPIC } from '../src/model/kinds';
import { Compartment, type ICompartment } from './compartment';
import type { TagProps } from './internal/declare';
import { resolverOf } from './internal/resolver';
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
    const { name = id } = props;
    this.compartment = props.compartment ?? Compartment.tenancy(this);
    this.id = lowerObject(resolverOf(this), TOPIC, props, { values: { name } }).id;
  }
}
