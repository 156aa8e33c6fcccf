import { Construct, type IConstruct } from 'constructs';
import { lowerObject } from '../src/intent/lower';
import { LOG_GROUP } from '../src/model/kinds';
import type { ICompartment } from './compartment';
import type { TagProps } from './internal/declare';
import { reference } from './internal/reference';
import { resolverOf } from './internal/resolver';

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
    this.id = lowerObject(resolverOf(this), LOG_GROUP, { ...props, name: props.name ?? id }).id;
  }
}
