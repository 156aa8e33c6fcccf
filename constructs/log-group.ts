import { Construct, type IConstruct } from 'constructs';
import { LOG_GROUP } from '../src/model/kinds';
import * as bindings from './bindings/generated';
import { Compartment, type ICompartment } from './compartment';
import { declare, type TagProps } from './internal/declare';
import { reference } from './internal/reference';

export interface ILogGroup extends IConstruct {
  /** Its OCID. */
  readonly id: string;
}

export interface LogGroupProps extends TagProps {
  /** Default: the construct's id. */
  readonly name?: string;
  /** Default: the tenancy. */
  readonly compartment?: ICompartment;
  /** Default: none. */
  readonly description?: string;
}

/** Holds the logs of operator controls. */
export class LogGroup extends Construct implements ILogGroup {
  /** Refers to a log group that exists already. */
  static fromId(scope: Construct, id: string, ocid: string): ILogGroup {
    return reference(scope, id, { id: ocid });
  }

  readonly id: string;

  constructor(scope: Construct, id: string, props: LogGroupProps = {}) {
    super(scope, id);
    const { name = id, compartment = Compartment.tenancy(this), ...others } = props;
    const input = { ...others, displayName: name, compartmentId: compartment.id };
    this.id = declare(this, LOG_GROUP, bindings.OpctlLogGroup, input, { outlivesDependents: true }).id;
  }
}
