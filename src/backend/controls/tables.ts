import type { CONTROL } from '../../model/kinds';
import type { RecordFor } from '../collections/collection';
import { Table } from '../database/table';

export type Control = RecordFor<typeof CONTROL> & {
  /** Every custom action of its type, pre-approved or not. */
  readonly customActionNames?: readonly string[];
};

export const controls = new Table<Control>('controls', 'operatorControlName', ['resourceType']);
