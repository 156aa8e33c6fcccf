import type { CONTROL } from '../../model/kinds';
import type { RecordFor } from '../collections/collection';
import { Table } from '../database/table';

export type Control = RecordFor<typeof CONTROL>;

export const controls = new Table<Control>('controls', 'operatorControlName', ['resourceType']);
