import { type Stored, Table } from '../database/table';

/** Someone on the vendor's side. Operators are not users: no policy can grant them anything. */
export interface Operator extends Stored {
  readonly name: string;
  /** Whether the operator may add others. */
  readonly isAdministrator: boolean;
}

export const operators = new Table<Operator>('operators', 'name');
